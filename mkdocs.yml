site_name: sirfast
site_dir: build/site
use_directory_urls: false
strict: true
validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: material
  font: false
  features: [navigation.tabs, navigation.footer, content.code.copy]

markdown_extensions:
  - pymdownx.superfences
  - toc: { permalink: true, toc_depth: 3 }

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [python]
          options:
            docstring_style: numpy
            docstring_section_style: list
            # `**shared` stands for many arguments, which the signatures spell out only at run time.
            docstring_options: { warn_unknown_params: false }
            heading_level: 3
            show_bases: false
            show_root_heading: true
            show_source: false

nav:
  - Start:
      - index.md
      - start/installing.md
      - start/tutorial.md
      - start/estimators.md
  - Guides:
      - guides/getting-your-table-in.md
      - guides/situation-report.md
      - guides/weekly-alerts.md
      - guides/line-list.md
      - guides/historical-sweep.md
      - guides/hub-submission.md
  - Methods:
      - Now and next:
          - methods/trend.md
          - methods/alerts.md
          - methods/seasons.md
          - methods/severity.md
          - methods/nowcast.md
          - methods/forecast.md
          - methods/shares.md
      - Kuriyan's SIR model:
          - methods/sir.md
          - methods/windows.md
          - methods/change-points.md
          - methods/scenarios.md
          - methods/exact-sir.md
          - methods/kuriyan.md
      - Burg and Ausubel's kinetics:
          - methods/kinetics.md
          - methods/lockdown.md
          - methods/waves.md
          - methods/burg-ausubel.md
  - Reference:
      - reference/api.md
      - reference/cli.md
      - reference/report.md
      - Input:
          - reference/tables.md
          - reference/reading.md
          - reference/publishers.md
          - reference/populations.md
          - reference/quality.md
          - reference/large-data.md
      - reference/performance.md
      - reference/architecture.md
      - reference/changelog.md
