<r xmlns="urn:a"><city/><land/></r>
