# Germany. Jobs follow the day-ahead price plus 200 EUR for each tonne of CO2.
apiVersion: lacs.dev/v1alpha1
kind: CarbonSignal
metadata:
  name: default
spec:
  energyCharts:
    country: de
  price:
    currency: EUR
    energyCharts:
      biddingZone: DE-LU
    carbonPerTonne: 200
