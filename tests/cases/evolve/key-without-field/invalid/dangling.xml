<order by="2"><party id="1"/></order>
