# The grid-intensity exporter, fed by Electricity Maps. Its samples carry the start of their period as their time,
# so a plain query soon stops seeing them, and its measured series is hours behind the estimated one.
apiVersion: lacs.dev/v1alpha1
kind: CarbonSignal
metadata:
  name: default
spec:
  prometheus:
    url: http://prometheus-operated.monitoring.svc:9090
    query: max(last_over_time(grid_intensity_carbon_average{location="DE",is_estimated="true"}[2h]))
    basis: average, life-cycle
