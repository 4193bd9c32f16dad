<order>
  <customer>Ann</customer>
  <quantity>2</quantity>
</order>
