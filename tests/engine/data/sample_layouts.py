"""The same made-up rates, laid out as publishers and programs do."""

from tests.engine.data.reading_checks import CURVES, PLAIN


def rows(pattern, head="", tail="", comma=False):
    """`pattern` for each day, with {d} the day of the month and {a}, {b} the 1M and 3M rates."""
    mark = "," if comma else "."
    lines = [
        pattern.format(n=day - 12, d=day, a=str(a).replace(".", mark), b=str(b).replace(".", mark))
        for day, a, b in zip((13, 14, 15), *CURVES.values(), strict=True)
    ]
    return head + "\n".join(lines) + "\n" + tail


BOTH_TENORS = {
    "plain": PLAIN,
    "tabs": PLAIN.replace(",", "\t"),
    "bars": PLAIN.replace(",", " | "),
    "markdown": rows("| 2020-01-{d} | {a} | {b} |", "| date | 1M | 3M |\n|---|---:|---:|\n"),
    "single spaces": PLAIN.replace(",", " "),
    "aligned": rows("{d} Jan 2020    {a}    {b}", "Money market\n\nDate           1 Mo    3 Mo\n"),
    "separator hint": "sep=;\n" + PLAIN.replace(",", ";"),
    "lines quoted whole": "".join(f'"{line}"\n' for line in PLAIN.splitlines()),
    "newest first": "date,3M,1M\n2020-01-15,3.32,3.14\n2020-01-14,3.35,3.12\n2020-01-13,3.31,3.11",
    "across": ",13/01/2020,14/01/2020,15/01/2020\n1m,3.11,3.12,3.14\n3m,3.31,3.35,3.32\n",
    "across with commas": ";13.1.2020;14.1.2020;15.1.2020\n1m;3,11;3,12;3,14\n3m;3,31;3,35;3,32",
    "across with serials": "tenor,43843,43844,43845\n1m,3.11,3.12,3.14\n3m,3.31,3.35,3.32\n",
    "across in blocks": "Rates\n,13/01/2020,14/01/2020\n1m,3.11,3.12\n3m,3.31,3.35\n\n"
    ",15/01/2020\n3m,3.32\n1m,3.14\n",
    "across, second block unlabelled": ",13/01/2020,14/01/2020\n1m,3.11,3.12\n3m,3.31,3.35\n\n"
    ",15/01/2020\n,3.14\n,3.32\n",
    "across with codes and averages": "code,name,2020-01-13,2020-01-14,2020-01-15,Average\n"
    "A,1 month,3.11,3.12,3.14,3.12\nB,3 months,3.31,3.35,3.32,3.33\nSource: made up\n",
    "second block below": "date,1M,3M\n2020-01-13,3.11,3.31\n2020-01-14,3.12,3.35\n"
    "Mean,3.115,3.33\n\ndate,3M,1M\n2020-01-15,3.32,3.14\n",
    "second block beside": "date,1M,3M,,date,1M,3M\n2020-01-13,3.11,3.31,,2020-01-15,3.14,3.32\n"
    "2020-01-14,3.12,3.35,,,,\n",
    "a block a tenor": rows("2020-01-{d},{a}", "1 month\ndate,rate\n")
    + rows("2020-01-{d},{b}", "\n3 months\ndate,rate\n"),
    "dates for each tenor": rows(
        "1/{d}/2020,{a},,1/{d}/2020,{b}",
        "EUR001M Index,,,EUR003M Index,\nDate,PX_LAST,,Date,PX_LAST\n",
    ),
    "long": rows("2020-01-{d},1M,{a}\n2020-01-{d},3M,{b}", "date,tenor,rate\n"),
    "long without a header": rows("1M;2020-01-{d};{a}\n3M;2020-01-{d};{b}"),
    "long with months": rows(
        "2020-01-{d},1,{a}\n2020-01-{d},3,{b}", "date,maturity_months,yield\n"
    ),
    "long with years": rows("2020-01-{d},0.0833,{a}\n2020-01-{d},0.25,{b}", "date,tau,y\n"),
    "long with sides": rows(
        "2020-01-{d},1M,bid,1\n2020-01-{d},1M,ask,{a}\n2020-01-{d},3M,bid,1\n2020-01-{d},3M,ask,{b}",
        "date,tenor,side,rate\n",
    ),
    "long with bid and ask": rows(
        "2020-01-{d},1M,2.5,{a}\n2020-01-{d},3M,2.5,{b}", "date,term,bid,ask\n"
    ),
    "titles and footnotes": rows(
        ",2020-01-{d},,{a},{b}",
        "Interbank rates 2020\nPrinted on,2020-02-01\n\n,Date,,1M,3M\n,,,% p.a.,% p.a.\n\n",
        ",Average,,3.12,3.33\n\n1) Provisional, see page 3.\n",
    ),
    "monthly average among days": PLAIN + "Jan 2020,3.12,3.33\n2020,3.12,3.33\n",
    "average above": rows("2020-01-{d},{a},{b}", "date,1M,3M\nAverage,3.12,3.33\n"),
    "weekday column": rows("Mon,2020-01-{d},{a},{b},ok", "day,date,1M,3M,status\n"),
    "pandas index": rows("{n},2020-01-{d} 00:00:00+01:00,{a},{b}", ",date,1M,3M\n"),
    "pandas column levels": rows("2020-01-{d},{a},{b}", "side,rate,rate\ntenor,1M,3M\ndate,,\n"),
    "pandas printed": rows("2020-01-{d}  {a}  {b}", "              1M    3M\ndate\n"),
    "R write.csv": rows('"{n}",2020-01-{d},{a},{b}', '"","date","X1M","X3M"\n'),
    "R write.table": rows('"{n}" 2020-01-{d} {a} {b}', '"date" "X1M" "X3M"\n'),
    "R row names": rows("2020-01-{d};{a};{b}", "X1M;X3M\n", comma=True),
    "R numbered rows": rows("{n}\t2020-01-{d}\t{a}\t{b}", "date\t1M\t3M\n"),
    "spaces after commas": rows("2020, 1, {d}, {a}, {b}", "Year, Month, Day, 1M, 3M\n,,,%,%\n"),
    "year, month and day": rows("2020,1,{d},{a},{b}", "Year,Month,Day,1M,3M\n"),
    "day, month and year": rows("{d};január;2020;{a};{b}", "Deň;Mesiac;Rok;1 mesiac;3 mesiace\n"),
    "header in two lines of a cell": rows("2020-01-{d},{a},{b}", 'date,"Rate\n1M","Rate\n3M"\n'),
    "bare months": rows("2020-01-{d},{a},{b}", "Maturity in months,1,3\n"),
    "bid and offer groups": rows(
        "{d}.1.2020;2,9;3,0;{a};{b}", "Dátum;BRIBID;;BRIBOR;\n;1M;3M;1M;3M\n", comma=True
    ),
    "groups named in their middle": rows(
        "{d}.1.2020;2.9;3;;{a};{b};", ";;BID;;;OFFER;\nDátum;1M;3M;6M;1M;3M;6M\n"
    ),
    "a line between the headers": rows(
        "{d}.1.2020;2;2;{a};{b}", ";BID;;OFFER;\nDaily\n;1M;3M;1M;3M\n"
    ),
    "tenors last": "15/01/2020,14/01/2020,13/01/2020,\n3.14,3.12,3.11,1m\n3.32,3.35,3.31,3m\n",
    "unnamed dates last": rows("{a},{b},2020-01-{d}", "1M,3M,\n"),
    "groups, mirrored": rows(
        "{b};{a};2.6;2.5;2020-01-{d}", ";BRIBOR;;BRIBID;Dátum\n3M;1M;3M;1M;\n"
    ),
    "date in the corner": rows("2020-01-{d},{a},{b}", "2020-02-01,1M,3M\n"),
    "full-width digits": PLAIN.replace("3.11", "３．１１"),
    "aligned and long": rows(
        "2020-01-{d}  Bill, 1-month  {a}\n2020-01-{d}  Bill, 3-month  {b}",
        "Date        Name           Rate\n",
    ),
    "a block of bids": rows("2020-01-{d},2.5,2.6", "BRIBID\nDate,1M,3M\n") + "\nBRIBOR\n" + PLAIN,
    "long with merged dates": rows("2020-01-{d},1M,{a}\n,3M,{b}", "date,tenor,rate\n"),
    "long with days": rows("2020-01-{d},30,{a}\n2020-01-{d},90,{b}", "date,days,rate\n"),
    "units below their numbers": rows("2020-01-{d},{a},{b}", "Date,1,3\n,month,months\n"),
    "a spread": rows("2020-01-{d},{a},{b},1.2", "DATE,DGS1MO,DGS3MO,T10Y2Y\n"),
    "Treasury bills": rows(
        "01/{d}/2020,3,{a},3,{b}", "Date,1M DISCOUNT,1M COUPON EQUIV,3M DISCOUNT,3M COUPON EQUIV\n"
    ),
    "curve parameters": rows("2020-01-{d},3.9,{a},{b},0.33", "Date,BETA0,1M,3M,TAU1\n"),
    "some percent signs": PLAIN.replace("3.11", "3.11%")
    .replace("3.12", "0.0312")
    .replace("3.14", "3.14%"),
    "Czech National Bank": rows(
        "{d}.01.2020|2,90|{a}|3,00|{b}",
        "Datum|1 měsíc||3 měsíce|\n|PRIBID|PRIBOR|PRIBID|PRIBOR\n",
        comma=True,
    ),
    "Czech National Bank, one header": rows(
        "{d} Jan 2020||{a}||{b}", "Year 2020\nDate|PRIBID_1M|PRIBOR_1M|PRIBID_3M|PRIBOR_3M\n"
    ),
    "Bundesbank": rows(
        "2020-01-{d};{a};;{b};Vorläufiger Wert",
        ";BBK01.ST0310;BBK01.ST0310_FLAGS;BBK01.ST0316;BBK01.ST0316_FLAGS\n"
        ";Geldmarktsätze / Einmonatsgeld / Tageswerte;;Geldmarktsätze / Dreimonatsgeld;\n"
        "Einheit;% p.a.;;% p.a.;\nDimension;Eins;;Eins;\nDezimalstellen;2;;2;\n"
        "Stand vom;16.01.2020 11:20:05 Uhr;;16.01.2020 11:20:05 Uhr;\n",
        "2020-01-18;.;Kein Wert vorhanden;.;Kein Wert vorhanden\n;Bemerkung: erfunden;;;\n",
        comma=True,
    ),
    "Bank of England": rows(
        "{d} Jan 20,{a},{b}",
        'SERIES,DESCRIPTION\nIUDAAAA,"Daily sterling 1 month rate"\n'
        'IUDBBBB,"Daily sterling 3 month rate"\n\nDATE,IUDAAAA,IUDBBBB\n',
    ),
    "Bank of England curve": rows(
        "2020-01-{d},{a},{b}",
        ",UK spot curve,\n,,\nMaturity,,\nmonths:,1,3\nyears:,0.083333,0.25\n#VALUE!,,\n",
    ),
    "Riksbank": rows(
        "2020-01-{d};Swedish Market Rates;STIBOR 1M;{a}\n"
        "2020-01-{d};Swedish Market Rates;STIBOR 3M;{b}",
        "Period;Group;Series;Value\n",
        comma=True,
    ),
    "Swiss National Bank": rows(
        '"2020-01-{d}";"1M";"{a}"\n"2020-01-{d}";"3M0";"{b}"\n"2020-01-{d}";"10J";',
        '"CubeId";"zimoma"\n"PublishingDate";"2020-02-03 14:30"\n\n"Date";"D0";"Value"\n',
    ),
    "Reserve Bank of Australia": rows(
        "{d}-Jan-2020,{a},{b},3.01,110.5",
        "F1 INTEREST RATES AND YIELDS,,,,\nTitle,EOD 1-month BABs,EOD 3-month BABs,1-month OIS,"
        "Total Return Index\nFrequency,Daily,Daily,Daily,Daily\n"
        "Units,Per cent,Per cent,Per cent,Index\n,,,,\n,,,,\nSource,ASX,ASX,FENICS,RBA\n"
        "Publication date,16-Jan-2020,16-Jan-2020,16-Jan-2020,16-Jan-2020\n"
        "Series ID,FIRMMBAB30D,FIRMMBAB90D,FIRMMOIS1D,FIRMMCTRI\n",
    ),
    "ECB SDMX": rows(
        "FM.D.U2.EURIBOR1MD_.HSTA,D,EURIBOR1MD_,2020-01-{d},{a},A,P1D,4,Euribor 1-month,PCPA,0\n"
        "FM.D.U2.EURIBOR3MD_.HSTA,D,EURIBOR3MD_,2020-01-{d},{b},A,P1D,4,Euribor 3-month,PCPA,0",
        "KEY,FREQ,PROVIDER_FM_ID,TIME_PERIOD,OBS_VALUE,OBS_STATUS,TIME_FORMAT,DECIMALS,TITLE,UNIT,"
        "UNIT_MULT\n",
    ),
    "forwards first": rows("2020-01-{d},4,4,{a},{b}", "date,1M fwd,3M fwd,1M spot,3M spot\n"),
    "real rates first": rows("2020-01-{d},1,1,{a},{b}", "date,1M real,3M real,1M,3M\n"),
    "ECB curves": rows(
        "IF_1M,2020-01-{d},4.1\nPY_1M,2020-01-{d},3.9\nPY_3M,2020-01-{d},3.9\n"
        "SR_1M,2020-01-{d},{a}\nSR_3M,2020-01-{d},{b}",
        "DATA_TYPE_FM,TIME_PERIOD,OBS_VALUE\n",
    ),
    "Eurostat's flags": "int_rt,geo\t2020-01-13 \t2020-01-14 \t2020-01-15 \n"
    "IRT_M1,XX\t3.11 b\t3.12 e\t3.14 \nIRT_M3,XX\t3.31 bd\t3.35 \t3.32 d\n",
    "yfinance": rows(
        "2020-01-{d},{a},{b},3.9,3.9,0,0",
        "Price,Close,Close,High,High,Volume,Volume\nTicker,US1M,US3M,US1M,US3M,US1M,US3M\nDate,,,,,,\n",
    ),
}


ONE_SERIES = {
    "no header": ("column 2", rows("2020-01-{d},{a}")),
    "tenor in a title": ("6M", rows("2020-01-{d}  {a}", "Title:  6-Month Bill\n\nDATE  VALUE\n")),
    "Yahoo": (
        "Close",
        rows("2020-01-{d},3.0,3.9,2.9,{a},{a},0", "Date,Open,High,Low,Close,Adj Close,Volume\n"),
    ),
    "investing.com": (
        "Price",
        rows('"Jan {d}, 2020",{a},3.0,3.9,2.9,-1.2%', "Date,Price,Open,High,Low,Change %\n"),
    ),
    "stooq": (
        "3M",
        rows(
            "PLOPLN3M,D,202001{d},000000,3.0,3.9,2.9,{a},0,0",
            "<TICKER>,<PER>,<DATE>,<TIME>,<OPEN>,<HIGH>,<LOW>,<CLOSE>,<VOL>,<OPENINT>\n",
        ),
    ),
    "New York Fed": (
        "ON",
        rows(
            "01/{d}/2020,SOFR,{a},3.0,3.4,1{d}1,,,",
            "Effective Date,Rate Type,Rate (%),1st Percentile (%),99th Percentile (%),"
            "Volume ($Billions),30-Day Average SOFR,SOFR Index,Footnote ID\n",
        ),
    ),
    "FRED's API": (
        "value",
        rows("2021-05-05,2021-05-05,2020-01-{d},{a}", "realtime_start,realtime_end,date,value\n"),
    ),
    "a coded frequency in a column": (
        "3M",
        rows("EURIBOR3MD_,2020-01-{d},{a},P1D", "ID,TIME_PERIOD,OBS_VALUE,TIME_FORMAT\n"),
    ),
    "a coded frequency in the header": (
        "6M",
        rows("2020-01-{d},{a}", ",Yield at 0.5 years\nTime format code,P1D\n"),
    ),
    "a code that ends like a tenor": (
        "2Y",
        rows("2020-01-{d},{a}", "Title,Made-up 2 year bond\nSeries ID,MADEUPAG2D\n"),
    ),
    "weighted by volume": (
        "ON",
        rows("2020-01-{d},4{d}00,{a}", "DATE,ESTR total volume,ESTR volume-weighted rate\n"),
    ),
    "seconds since 1970": (
        "close",
        "time,close\n1578873600,3.11\n1578960000,3.12\n1579046400,3.14\n",
    ),
}
