kind: z_transform
title: Multiplication by n
tags: [properties, multiplication-by-n]
level: 2
params:
  c: {from: 1, to: 6}
  p: [-4, -3, -2, 2, 3, 4, 5, 1/2]
given:
  sequence: c*n*p^n
parts:
  - name: transform
    wrong:
      - answer: c*z/(z - p)^2
        message: Differentiate the transform of the geometric sequence again. A constant factor has been lost.
        code: lost-base-factor
        credit: 1/2
  - roc
