<r cur="EUR"/>
