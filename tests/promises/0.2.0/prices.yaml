# The prices of a signal with the uid `uid` that follows Energy-Charts' DE-LU, as they are stored.
apiVersion: v1
kind: ConfigMap
metadata:
  name: lacs-prices-grid
  annotations:
    lacs.dev/series: uid/43da800329d594b3
binaryData:
  history.json.gz: H4sIAAAAAAAAA6tWysgsLskvqlSyio42NLcwNLA0sjAw0DPQgXDMTMAcXUMjPVMdICs2VkcpLb8oNTmxuIRYLTpQg6FmgQw2NAABoMEWIAJqbkFRakpmcklqCtBgoDWJecXlqUAhR6BFEMcYQ/Qo5eanpOYoWSkp1QIAEHr8xr8AAAA=
