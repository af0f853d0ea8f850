<?xml version="1.0" encoding="UTF-8"?>
<!-- Only the elements that bear on a UPI. A real confirmation has many more. -->
<dataDocument xmlns="http://www.fpml.org/FpML-5/confirmation" fpmlVersion="5-13">
  <trade>
    <tradeHeader>
      <partyTradeIdentifier><tradeId>SW-1</tradeId></partyTradeIdentifier>
    </tradeHeader>
    <swap>
      <productId productIdScheme="http://www.fpml.org/coding-scheme/external/iso4914">QZCBMKRX88GF</productId>
      <swapStream>
        <calculationPeriodAmount><calculation>
          <notionalSchedule><notionalStepSchedule>
            <initialValue>25000000</initialValue><currency>EUR</currency>
          </notionalStepSchedule></notionalSchedule>
          <fixedRateSchedule><initialValue>0.0245</initialValue></fixedRateSchedule>
        </calculation></calculationPeriodAmount>
      </swapStream>
      <swapStream>
        <calculationPeriodAmount><calculation>
          <notionalSchedule><notionalStepSchedule>
            <initialValue>25000000</initialValue><currency>EUR</currency>
          </notionalStepSchedule></notionalSchedule>
          <floatingRateCalculation>
            <floatingRateIndex>EUR-EURIBOR</floatingRateIndex>
            <indexTenor><periodMultiplier>6</periodMultiplier><period>M</period></indexTenor>
          </floatingRateCalculation>
        </calculation></calculationPeriodAmount>
      </swapStream>
    </swap>
  </trade>
  <trade>
    <tradeHeader>
      <partyTradeIdentifier><tradeId>FX-2</tradeId></partyTradeIdentifier>
      <tradeDate>2026-03-02</tradeDate>
    </tradeHeader>
    <fxSingleLeg>
      <exchangedCurrency1><paymentAmount><currency>USD</currency></paymentAmount></exchangedCurrency1>
      <exchangedCurrency2><paymentAmount><currency>BRL</currency></paymentAmount></exchangedCurrency2>
      <valueDate>2026-06-03</valueDate>
      <nonDeliverableSettlement><settlementCurrency>USD</settlementCurrency></nonDeliverableSettlement>
    </fxSingleLeg>
  </trade>
</dataDocument>
