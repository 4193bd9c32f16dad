<order>
  <customer>Ann</customer>
  <quantity>2.5</quantity>
</order>
