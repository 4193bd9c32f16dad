<?xml version="1.0" encoding="UTF-8"?>
<list>
  <book>
    <title/>
    <year/>
  </book>
</list>
