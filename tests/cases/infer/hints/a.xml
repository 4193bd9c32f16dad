<order placed="2026-01-05">
  <customer>Ann</customer>
  <quantity>2</quantity>
</order>
