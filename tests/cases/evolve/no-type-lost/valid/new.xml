<order xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"><qty unit="kg">1.5</qty></order>
