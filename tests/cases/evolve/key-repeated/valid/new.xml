<order><party id="1"/><party id="1"/></order>
