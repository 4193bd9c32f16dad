<?xml version="1.0" encoding="UTF-8"?>
<Dept>
  <Head>Yew</Head>
  <Seniors/>
  <Juniors>
    <Emp>
      <Name>Willow</Name>
      <Tel>123-5401</Tel>
    </Emp>
    <Emp>
      <Name>Yew</Name>
      <Tel>123-5402</Tel>
    </Emp>
  </Juniors>
</Dept>
