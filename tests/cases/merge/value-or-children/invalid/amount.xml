<r><total>banana</total><disc Ccy="E">1</disc></r>
