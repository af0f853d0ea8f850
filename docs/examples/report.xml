<?xml version="1.0" encoding="UTF-8"?>
<!-- Made-up trades, with only the elements that bear on their products. -->
<Document xmlns="urn:iso:std:iso:20022:tech:xsd:auth.030.001.03">
<DerivsTradRpt><RptHdr><NbRcrds>4</NbRcrds></RptHdr><TradData>
  <Rpt><New><CmonTradData>
    <CtrctData>
      <CtrctTp>FORW</CtrctTp><AsstClss>CURR</AsstClss><PdctClssfctn>JFTXFP</PdctClssfctn>
      <PdctId><UnqPdctIdr><Id>QZKC6FFQL6Q3</Id></UnqPdctIdr></PdctId>
    </CtrctData>
    <TxData>
      <TxId><UnqTxIdr>UTI0001</UnqTxIdr></TxId>
      <NtnlAmt>
        <FrstLeg><Amt><Amt Ccy="USD">5400000</Amt></Amt></FrstLeg>
        <ScndLeg><Amt><Amt Ccy="EUR">5000000</Amt></Amt></ScndLeg>
      </NtnlAmt>
      <DlvryTp>PHYS</DlvryTp>
    </TxData>
  </CmonTradData></New></Rpt>
  <Rpt><New><CmonTradData>
    <CtrctData>
      <CtrctTp>SWAP</CtrctTp><AsstClss>INTR</AsstClss><PdctClssfctn>SRCCSP</PdctClssfctn>
      <PdctId><UnqPdctIdr><Id>QZLD2DP407JN</Id></UnqPdctIdr></PdctId>
    </CtrctData>
    <TxData>
      <TxId><UnqTxIdr>UTI0002</UnqTxIdr></TxId>
      <NtnlAmt><FrstLeg><Amt><Amt Ccy="EUR">50000000</Amt></Amt></FrstLeg></NtnlAmt>
      <DlvryTp>PHYS</DlvryTp>
      <IntrstRate>
        <FrstLeg><Fxd><Rate><Rate>2.35</Rate></Rate></Fxd></FrstLeg>
        <ScndLeg><Fltg>
          <Nm>EUR-EURIBOR</Nm><Rate><Cd>EURI</Cd></Rate>
          <RefPrd><Unit>MNTH</Unit><Val>3</Val></RefPrd>
        </Fltg></ScndLeg>
      </IntrstRate>
    </TxData>
  </CmonTradData></New></Rpt>
  <Rpt><Mod><CmonTradData>
    <CtrctData>
      <CtrctTp>FORW</CtrctTp><AsstClss>CURR</AsstClss>
      <SttlmCcy><Ccy>USD</Ccy></SttlmCcy>
    </CtrctData>
    <TxData>
      <TxId><UnqTxIdr>UTI0003</UnqTxIdr></TxId>
      <NtnlAmt>
        <FrstLeg><Amt><Amt Ccy="USD">1000000</Amt></Amt></FrstLeg>
        <ScndLeg><Amt><Amt Ccy="BRL">5500000</Amt></Amt></ScndLeg>
      </NtnlAmt>
      <DlvryTp>CASH</DlvryTp>
    </TxData>
  </CmonTradData></Mod></Rpt>
  <Rpt><ValtnUpd><CmonTradData>
    <TxData><TxId><UnqTxIdr>UTI0001</UnqTxIdr></TxId></TxData>
  </CmonTradData></ValtnUpd></Rpt>
</TradData></DerivsTradRpt>
</Document>
