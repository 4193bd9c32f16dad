<list>
  <book><title>Emma</title><title>Kim</title><author>Austen</author></book>
</list>
