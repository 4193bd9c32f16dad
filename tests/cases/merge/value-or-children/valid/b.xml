<r><total Ccy="E">1</total><disc><Amt Ccy="E">1</Amt></disc></r>
