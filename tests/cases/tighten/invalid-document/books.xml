<list>
  <book><titel>Emma</titel><author>Austen</author></book>
</list>
