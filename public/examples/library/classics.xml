<?xml version="1.0" encoding="UTF-8"?>
<library>
  <book id="alice" sequel="glass">
    <title>Alice's Adventures in Wonderland</title>
    <author>Lewis Carroll</author>
    <year>1865</year>
  </book>
  <book id="glass" format="audio">
    <title>Through the Looking-Glass</title>
    <author>Lewis Carroll</author>
    <year>1871</year>
    <note>Unabridged.</note>
  </book>
</library>
