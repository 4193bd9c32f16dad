<r xmlns="urn:a"><state>x</state><city/><land/></r>
