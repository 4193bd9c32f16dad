<order due='2020-01-01'><from vat='x'><name/></from><to><name/></to><line>1</line></order>
