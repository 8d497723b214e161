kind: z_transform
title: From the z-transform to the Fourier transform
tags: [dtft, region-of-convergence]
level: 2
params:
  c: {from: 1, to: 6}
  p: [1/2, -1/2, 1/3, -1/3, 2/3, 1/4, 3/4]
given:
  sequence: c*p^n*u[n]
  sided: two
parts: [transform, roc, dtft]
