blueprint:
  name: "PV Twin: act on a solar fault"
  description: >-
    Runs your own actions when a fault opens, is located or clears. In them,
    `{{ title }}` and `{{ message }}` are PV Twin's words for the fault,
    `{{ stage }}` is opened, located or cleared, and `{{ fault }}` has every detail.
  domain: automation
  homeassistant:
    min_version: 2026.10.0
  input:
    arrays:
      name: Arrays
      description: Leave empty for all arrays.
      default: []
      selector:
        device:
          multiple: true
          filter:
            integration: pv_twin
    stages:
      name: When a fault is
      default: [opened]
      selector:
        select:
          multiple: true
          options:
            - { value: opened, label: Opened }
            - { value: located, label: Located }
            - { value: cleared, label: Cleared }
    severity:
      name: Least severity
      default: minor
      selector:
        select:
          options:
            - { value: minor, label: "Minor: any fault" }
            - { value: moderate, label: "Moderate: about a panel or more" }
            - { value: major, label: "Major: about a third of the array or more" }
            - { value: critical, label: "Critical: a dead string or a hazard" }
    actions:
      name: Actions
      selector:
        action:

mode: queued
max: 50

triggers:
  - trigger: pv_twin.fault_opened
    id: opened
  - trigger: pv_twin.fault_located
    id: located
  - trigger: pv_twin.fault_cleared
    id: cleared

variables:
  arrays: !input arrays
  stages: !input stages
  least: !input severity
  ranks: [minor, moderate, major, critical]
  stage: "{{ trigger.id }}"
  fault: "{{ trigger.fault }}"
  title: "{{ trigger.fault.title }}"
  message: "{{ trigger.fault.message }}"

conditions:
  - "{{ stage in stages }}"
  - "{{ not arrays or fault.device_id in arrays }}"
  - "{{ ranks.index(fault.severity) >= ranks.index(least) }}"

actions: !input actions
