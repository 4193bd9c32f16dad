<r><total Ccy="E">1</total><disc Ccy="E">1</disc></r>
