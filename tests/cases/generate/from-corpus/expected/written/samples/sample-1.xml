<?xml version="1.0" encoding="UTF-8"?>
<list>
  <book format="paper">
    <title>Emma</title>
    <author>Austen</author>
  </book>
  <book>
    <title>Kim</title>
    <author>Austen</author>
  </book>
</list>
