"""The atheris target for the file readers: any bytes give a table or an InputError."""

import sys
import tempfile
import warnings
from pathlib import Path

import atheris
import numpy  # noqa: F401  (these are loaded first so that only our own code is instrumented)
import openpyxl  # noqa: F401
import pandas

with atheris.instrument_imports(include=["sirfast"]):
    import sirfast
    import sirfast._analyses.incidence
    import sirfast._analyses.read
    import sirfast._analyses.table
    import sirfast._analyze

SEEDS = [
    "region,date,cases,deaths,population\nA,2020-03-01,1,0,90\nA,2020-03-02,3,,\n",
    'T\n\nCountry;Day;Cases;Cured\n"Côte";13.03.20;1.234,0;5\nWorld;14.03.20;2 000;-\nNote\n',
    "state\tcounty\tdate\tnew_cases\nOhio\tLake\t1 Mar 2020\t4\nOhio\tLake\t43892\t2\n",
    "place,type,1/13/20,1/14/20\nA,confirmed,1,2\nA,deaths,0,1\n",
    "Province/State,Country/Region,Lat,Long,1/22/20,1/23/20\n,Chad,1,2,0,5\nX,US,3,4,9,12.0\n",
    "Province/State,Country/Region,Last Update,Confirmed,Deaths,Recovered\n,Chad,1/22/20,1,,\n",
    "date,county,state,fips,cases,deaths\n2020-01-21,King,Washington,053,1,0\n",
    "dateRep,day,month,year,cases,deaths,countriesAndTerritories,geoId,popData2019\n"
    "14/12/2020,14,12,2020,7,6,Chad,NA,38\n13/12/2020,13,12,2020,2,0,Chad,NA,38\n",
    '{"region":"A","date":"2020-03-01T18:00:00+01:00","cases":1}\n'
    '{"region":2,"date":1583107200000,"cases":"2"}\n',
    '[{"year":2020,"month":3,"day":1,"cases":1.5}]',
    "Region,Date,Cases,\n,,New,Total\nA,2020-03-01,1,1\nA,2020-03-02,2,3\n",
    '{"date":{"0":"2020-03-01"},"cases":{"0":1}}',
    "country,population\nChad,16 000 000\nUS,3.3e8\n",
    "district,year,week,age,cases\nA,2020,53,0-4,3\nA,2020,53,total,<5\nA,2021,1,0-4,2\n",
    "place,month,indicator,value\nA,2023-12,cases,5\nA,2023-12,deaths,1\nA,2024-01,cases,2\n",
    "id,onset,report_date,status\n1,2024-06-01,2024-06-03,confirmed\n2,,2024-06-04,discarded\n",
    "date,Cases_Mali,Cases_Chad,Deaths_Mali\n2024-03-01,5,*,1\n2024-03-04,7,2,1\n",
    "Ort,2015-KW53,2016-KW01\nA,3,\nB,,2\n",
    "as_of,date,new_cases\n2024-03-09,2024-03-02,4\n2024-03-16,2024-03-02,6\n",
    "date,value_0w,value_1w,value_>1w\n2024-03-03,5,2,1\n2024-03-10,4,3,\n2024-03-17,6,,\n",
    "geo_value,time_value,issue,value\npa,202401,202402,5\npa,202401,202403,7\npa,202402,202403,2\n",
    "onset_date,report_date\n2024-03-01,2024-03-02\n2024-03-02,9999-12-31\n2024-03-03,2024-02-01\n"
    "1900-01-01,2024-03-04\n2024-03-04,2024-03-06\n",
    "reference_date,report_date,count\n2024-03-01,2024-03-01,4\n2024-03-01,2024-03-02,2\n",
    "period,new_cases\n2024-01-01/2024-01-07,3\n08.01.2024 - 14.01.2024,4\n",
    "start,end,by,new_cases\n2023-01-01,2023-12-31,Year,90\n2024-01-01,2024-01-07,Week,3\n",
    "dd,mon,yyyy,new_cases\n30,Jan,2024,3\n31,1,2024,4\n",
    "case_id,onset,outcome,death_date,age,sex\n1,2024-06-01,died,2024-06-09,40,f\n"
    "1,2024-06-02,recovered,,7,m\n2,2024-06-02,died,2024-05-01,,\n",
    "location,date,percent,new_tests\nA,2024-03-02,1.5,9\nA,2024-03-09,2.5,\nA,2024-03-16,0,4\n",
    "Ano epi,Semana epi,casos\n"
    + "".join(f"2024,{week},{week % 3}\n" for week in (1, 2, 3, 5, 6, 7, 8, 40))
    + "2204,9,1\n",
]
NAMES = ["cases.csv", "time_series_covid19_confirmed_global.csv", "01-22-2020.csv", "cases.jsonl"]
OPTIONS = [{}, {}, {"level": "state"}, {"counts": "daily"}, {"dayfirst": True}, {"by": "date"}]
OPTIONS += [
    {"counts": "records"},
    {"absent": "zero"},
    {"sum_over": True},
    {"regions_in_columns": True},
]
ANALYSES = [sirfast.analyze, sirfast.trend, sirfast.forecast, sirfast.nowcast]
ANALYSES += [sirfast.Table, sirfast.alerts, sirfast.seasons, sirfast.fatality]
TABLE = pandas.DataFrame({"region": ["Chad", "USA"], "date": "2020-03-01", "confirmed": 1})


def read_anything(data: bytes) -> None:
    """The first byte picks what is called, and the rest is the file."""
    choice = data[0] if data else 0
    path = Path(FOLDER.name, NAMES[choice % 4])
    path.write_bytes(data[1:])
    try:
        if choice >= 224:
            sirfast.analyze(TABLE, population=path)
        elif choice >= 160:
            ANALYSES[choice // 4 % len(ANALYSES)](path)
        elif choice >= 80:
            options = OPTIONS[choice // 4 % len(OPTIONS)]
            sirfast.incidence(path, **{} if "level" in options else options)
        else:
            sirfast.read(path, **OPTIONS[choice // 4 % len(OPTIONS)])
    except sirfast.InputError:
        pass
    finally:
        path.unlink()


if __name__ == "__main__":
    FOLDER = tempfile.TemporaryDirectory()
    warnings.simplefilter("ignore", sirfast.DataQualityWarning)
    for number, seed in enumerate(SEEDS):
        for choice in (0, 1, 2, 3, 24, 80, 104, 160, 172, 176, 180, 188, 224):
            Path(sys.argv[1], f"seed-{number}-{choice}").write_bytes(
                bytes([choice]) + seed.encode()
            )
    atheris.Setup(sys.argv, read_anything)
    atheris.Fuzz()
