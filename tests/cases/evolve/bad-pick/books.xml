<list>
  <book format="audio"><title>Emma</title><author>Austen</author><isbn>0141439580</isbn></book>
</list>
