<list>
  <book format="paper"><title>Emma</title><author>Austen</author><year>1815</year></book>
  <book><title>Kim</title><author>Kipling</author></book>
</list>
