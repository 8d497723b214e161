title: "Homework 3: The z-transform and its properties"
seed: the-z-transform  # change it each term, and every student gets new numbers
problems:
  - use: z_transform/stem-plot
  - use: z_transform/two-geometric-terms
  - use: z_transform/delay
  - use: z_transform/multiplication-by-n
  - use: z_transform/damped-sinusoid
  - use: z_transform/two-sided
  - use: sampling/capacitor-discharge
