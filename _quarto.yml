project:
  type: website
  output-dir: _site

format:
  html:
    theme: cosmo
    css: styles.css
    toc: true
    html-math-method: katex
    code-copy: true

website:
  title: survgof
  description: Does this lifetime model fit these data?
  search: true
  page-navigation: true
  navbar:
    background: primary
    left:
      - { text: "Which test?", href: guides/which_test.ipynb }
      - { text: The tests, href: results/1_pearson.ipynb }
      - { text: Case studies, href: guides/motors.ipynb }
      - { text: Reference, href: reference.md }
  sidebar:
    style: floating
    collapse-level: 1
    contents:
      - { text: Home, href: index.ipynb }
      - guides/which_test.ipynb
      - section: The tests
        contents:
          - results/1_pearson.ipynb
          - results/2_censored.ipynb
          - results/3_markov.ipynb
          - results/4_divergence.ipynb
          - results/5_cox_power.ipynb
          - results/6_edf.ipynb
      - section: Case studies
        contents:
          - guides/motors.ipynb
          - guides/gastric.ipynb
          - guides/heart.ipynb
      - section: Your own data
        contents:
          - tools/command.ipynb
          - tools/reading.ipynb
          - tools/comparison.ipynb
          - tools/plots.ipynb
          - tools/report.ipynb
          - tools/adapters.ipynb
          - tools/datasets.ipynb
      - section: Models
        contents:
          - models/fitting.ipynb
          - models/distributions.ipynb
          - models/families.ipynb
          - models/covariates.ipynb
          - models/structures.ipynb
          - models/fitted.ipynb
      - reference.md
