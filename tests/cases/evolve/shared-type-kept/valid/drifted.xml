<order due='2020-01-01'><from vat='x'><name/></from><to vat='x'><name/></to><line>1</line></order>
