<?xml version="1.0" encoding="UTF-8"?>
<Dept>
  <Head>Hazel</Head>
  <Seniors>
    <Emp>
      <Name>Hazel</Name>
      <Tel>123-5201</Tel>
      <Tel>123-5202</Tel>
    </Emp>
  </Seniors>
  <Juniors/>
</Dept>
