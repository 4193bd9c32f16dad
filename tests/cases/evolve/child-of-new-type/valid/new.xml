<order xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"><party id="1" xsi:type="Person"><name/><born>2000-01-01</born></party></order>
