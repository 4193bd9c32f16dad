<r cur="USD"/>
