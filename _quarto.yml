project:
  type: website
  output-dir: _site

format:
  html:
    theme: cosmo
    css: styles.css
    toc: true
    code-copy: true

website:
  title: survgof
  description: Does this lifetime model fit these data?
  search: true
  page-navigation: true
  navbar:
    background: light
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
          - source/tools/command.ipynb
          - source/files/reading.ipynb
          - source/tools/comparison.ipynb
          - source/tools/plots.ipynb
          - source/tools/report.ipynb
          - source/tools/adapters.ipynb
          - source/divergence/planning.ipynb
          - source/tools/datasets.ipynb
      - section: Models
        contents:
          - source/models/fit.ipynb
          - source/families/lookup.ipynb
          - source/families/base.ipynb
          - source/models/covariates.ipynb
          - source/models/structures.ipynb
          - source/models/result.ipynb
          - source/pearson/discrete.ipynb
          - source/markov/fit.ipynb
          - source/markov/intensities.ipynb
          - source/markov/simulation.ipynb
          - source/divergence/data.ipynb
          - source/divergence/hazards.ipynb
      - section: Evidence
        contents:
          - guides/calibration.ipynb
          - guides/speed.ipynb
          - guides/limits.ipynb
          - guides/departures.ipynb
          - guides/divergence_studies.ipynb
      - reference.md
      - guides/contributing.ipynb
      - source/compatibility.ipynb
      - section: Under the bonnet
        contents:
          - section: Shared parts
            contents:
              - source/core/errors.ipynb
              - source/core/inputs.ipynb
              - source/samples/sample.ipynb
              - source/core/cells.ipynb
              - source/core/quadratic.ipynb
              - source/core/result.ipynb
              - source/core/plotting.ipynb
              - source/core/newton.ipynb
              - source/core/search.ipynb
              - source/core/derivatives.ipynb
              - source/core/resampling.ipynb
              - source/samples/censoring.ipynb
              - source/samples/rounding.ipynb
          - section: Lifetime models
            contents:
              - source/families/location_scale.ipynb
              - source/families/gompertz.ipynb
              - source/families/wear.ipynb
              - source/families/gamma.ipynb
              - source/families/scipy_stats.ipynb
              - source/models/curves.ipynb
              - source/models/likelihood.ipynb
              - source/models/estimation.ipynb
              - source/models/parameters.ipynb
              - source/models/predictions.ipynb
              - source/models/compensator.ipynb
              - source/models/information.ipynb
              - source/censored/groups.ipynb
              - source/models/cautions.ipynb
              - source/models/residuals.ipynb
              - source/models/simulation.ipynb
              - source/models/survival_plot.ipynb
          - section: Complete samples
            contents:
              - source/pearson/fit.ipynb
              - source/pearson/data.ipynb
              - source/pearson/moments.ipynb
              - source/core/weighted_chi2.ipynb
              - source/pearson/result.ipynb
          - section: Markov processes
            contents:
              - source/markov/data.ipynb
              - source/markov/cells.ipynb
              - source/markov/result.ipynb
          - section: Life tables
            contents:
              - source/divergence/cells.ipynb
              - source/divergence/fit.ipynb
              - source/divergence/exposure.ipynb
              - source/divergence/result.ipynb
          - section: Two samples
            contents:
              - source/cox_power/data.ipynb
              - source/cox_power/lattice.ipynb
              - source/cox_power/search.ipynb
              - source/cox_power/result.ipynb
          - section: Files
            contents:
              - source/files/formats.ipynb
              - source/files/tables.ipynb
              - source/files/values.ipynb
