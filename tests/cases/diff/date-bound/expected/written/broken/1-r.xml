<?xml version="1.0" encoding="UTF-8"?>
<r>1899-12-31</r>
