kind: z_transform
title: A sequence that is switched on late
tags: [properties, shift-theorem]
level: 3
params:
  a: {from: 1, to: 4}
  b: {from: 1, to: 5}
  m: [2, 3, 4]
given:
  sequence: (a*n + b)*u[n-m]
parts:
  - name: transform
    wrong:
      - answer: z^(-m)*(a*z/(z-1)^2 + b*z/(z-1))
        message: Only the step is delayed here. Write the other factor in terms of $n - {{ m }}$ before you use the shift theorem.
        code: only-step-shifted
  - roc
