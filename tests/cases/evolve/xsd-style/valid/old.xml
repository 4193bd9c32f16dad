<order due='2020-01-01'><from><name/></from><to><name/></to><line>1</line></order>
