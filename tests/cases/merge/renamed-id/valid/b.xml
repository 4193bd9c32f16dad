<r key="a"/>
