<order count='300'><from><name/></from><to><name/></to><note>n</note><line>1</line><line>1</line><line>26</line></order>
