.fault: &fault
  target:
    entity:
      integration: pv_twin
      domain: event
  fields:
    include_recorded:
      required: true
      default: false
      selector:
        boolean:

fault_opened: *fault
fault_located: *fault
fault_cleared: *fault
