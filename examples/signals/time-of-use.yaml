# California, on a made-up tariff with a weekday peak. Jobs follow carbon alone, and count their cost.
apiVersion: lacs.dev/v1alpha1
kind: CarbonSignal
metadata:
  name: default
spec:
  caiso: {}
  price:
    currency: USD
    timeOfUse:
      timeZone: America/Los_Angeles
      perKWh: 0.18
      periods:
        - {days: [Mon-Fri], from: "16:00", to: "21:00", perKWh: 0.41}
