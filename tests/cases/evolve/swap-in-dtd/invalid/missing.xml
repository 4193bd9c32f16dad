<author><first/></author>
