kind: frequency_response
title: Magnitude and phase
tags: [filters, first-order, phase]
level: 2
params:
  p: [1/2, -1/2, 1/3, -1/3, 2/3, -2/3, 1/4, -1/4]
  b: {from: 1, to: 5}
given:
  transfer: b*z/(z - p)
parts: [magnitude, phase]
