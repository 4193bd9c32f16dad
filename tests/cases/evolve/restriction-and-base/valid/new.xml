<order xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"><anon id="1"><name/><fax/></anon></order>
