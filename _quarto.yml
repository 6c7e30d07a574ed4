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
          - tools/command.ipynb
          - tools/reading.ipynb
          - tools/comparison.ipynb
          - tools/plots.ipynb
          - tools/report.ipynb
          - tools/adapters.ipynb
          - tools/planning.ipynb
          - tools/datasets.ipynb
      - section: Models
        contents:
          - models/fitting.ipynb
          - models/distributions.ipynb
          - models/families.ipynb
          - models/covariates.ipynb
          - models/structures.ipynb
          - models/fitted.ipynb
          - models/discrete.ipynb
          - models/markov_fit.ipynb
          - models/markov_models.ipynb
          - models/markov_paths.ipynb
          - core/life_tables.ipynb
          - models/interval_hazards.ipynb
      - section: Evidence
        contents:
          - guides/calibration.ipynb
          - guides/speed.ipynb
          - guides/limits.ipynb
          - guides/departures.ipynb
          - guides/divergence_studies.ipynb
      - reference.md
      - guides/contributing.ipynb
      - section: Under the bonnet
        contents:
          - section: Shared parts
            contents:
              - core/errors.ipynb
              - core/inputs.ipynb
              - core/samples.ipynb
              - core/cells.ipynb
              - core/quadratic.ipynb
              - core/results.ipynb
              - core/plotting.ipynb
              - core/newton.ipynb
              - core/dual.ipynb
              - core/resampling.ipynb
              - core/censoring.ipynb
              - core/rounding.ipynb
          - section: Lifetime models
            contents:
              - models/location_scale.ipynb
              - models/shapes.ipynb
              - models/curves.ipynb
              - models/likelihood.ipynb
              - models/estimation.ipynb
              - models/summaries.ipynb
              - models/predictions.ipynb
              - models/compensator.ipynb
              - models/information.ipynb
              - models/groups.ipynb
              - models/cautions.ipynb
              - models/residuals.ipynb
              - models/simulation.ipynb
              - models/survival_plot.ipynb
          - section: Complete samples
            contents:
              - models/laws.ipynb
              - models/complete.ipynb
              - models/moments.ipynb
              - core/weighted_chi2.ipynb
              - core/pearson_result.ipynb
          - section: Markov processes
            contents:
              - core/histories.ipynb
              - models/markov_cells.ipynb
              - core/markov_result.ipynb
          - section: Life tables
            contents:
              - models/table_cells.ipynb
              - models/table_fit.ipynb
              - models/exposure_cells.ipynb
              - models/divergence_results.ipynb
          - section: Two samples
            contents:
              - core/progressive.ipynb
              - core/lattice.ipynb
              - core/searches.ipynb
              - core/ratio_results.ipynb
          - section: Files
            contents:
              - tools/files.ipynb
              - tools/tables.ipynb
              - tools/values.ipynb
