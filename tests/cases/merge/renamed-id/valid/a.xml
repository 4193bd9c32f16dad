<r id="a"/>
