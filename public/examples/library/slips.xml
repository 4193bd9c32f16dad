<?xml version="1.0" encoding="UTF-8"?>
<library>
  <book id="emma" fromat="audio">
    <titel>Emma</titel>
    <author>Jane Austen</author>
    <year>1815</year>
  </book>
  <book id="dracula">
    <title>Dracula</title>
    <year>1897</year>
    <author>Bram Stoker</author>
  </book>
</library>
