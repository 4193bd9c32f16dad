<order><party id="1"><name/><born>2000-01-01</born></party></order>
