<list>
  <book><title>Emma</title></book>
</list>
