kind: inverse_z
title: A delayed geometric sequence
tags: [shift-theorem]
level: 2
params:
  c: {from: 2, to: 7}
  p: [-3, -2, 2, 3, 4, 1/2]
  m: [1, 2, 3]
given:
  transform: c/(z^m*(z - p))
parts:
  - name: sequence
    wrong:
      - answer: c*p^(n-m)*u[n-m]
        message: The table's entry has $z$ in its numerator. Count the delays again once you have put it there.
        code: delay-one-short
        credit: 1/2
