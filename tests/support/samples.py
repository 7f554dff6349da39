"""The same four minutes of stages, from 23:58:30, in the layout of each system."""

from datetime import datetime, timedelta

STAGES = ["W", "N1", "N2", "N2", "N3", "N3", "REM", "W"]
_CODES = {"W": 0, "N1": 1, "N2": 2, "N3": 3, "REM": 5}
_START = datetime(2021, 3, 4, 23, 58, 30)


def each(line):
    return "".join(
        line.format(
            stage=stage,
            code=_CODES[stage],
            dreams={"W": 5, "N1": 3, "N2": 2, "N3": 1, "REM": 4}[stage],
            french=stage.replace("W", "Éveil"),
            n=index + 1,
            s=30 * index,
            end=30 * index + 30,
            at=_START + timedelta(seconds=30 * index),
            to=_START + timedelta(seconds=30 * index + 30),
        )
        + "\n"
        for index, stage in enumerate(STAGES)
    )


FORMATS = {
    "one a line": each("{stage}"),
    "titled list": "Hypnogram of the night\n\n" + each("  {stage} "),
    "numbered epochs": "Epoch\tStage\n" + each("{n}\t{stage}"),
    "bouts": "stage,duration\nW,30\nN1,30\nN2,60\nN3,60\nREM,30\nW,30\n",
    "commented header": "# onset duration stage\n" + each("{s} 30 {stage}"),
    "body position": "Time,Position,Hypnogram\n" + each("{at:%H:%M:%S %d.%m.%Y},R,{stage}"),
    "no header": each("{s},30,{stage}"),
    "no header, ends": each("{stage};{s},0;{end},0"),
    "single spaces": each("{s} 30 Sleep stage {stage}"),
    "aligned, decimal commas": "latency    type\n" + each("{s},0       Stage {stage}"),
    "quoted": 'sep=;\n"Label";"Duration (s)";"Onset [ms]"\n;;\n' + each('"{stage}";"30";"{s}000"'),
    "twelve hours": "Date,Time,Stage\n" + each("{at:%m/%d/%Y},{at:%I:%M:%S %p},{stage}"),
    "month names": "Zeit;Stadium\n" + each("{at:%d}. Mär {at:%Y %H:%M:%S};{stage}"),
    "remlogic": "RemLogic Event Export\nPatient ID:\t17\nRecording Date:\t04/03/2021\n\n"
    "Events Included:\nW\nN1\n\nSleep Stage\tTime [hh:mm:ss]\tEvent\tDuration[s]\n"
    + each("{stage}\t{at:%H.%M.%S}\tSLEEP-{stage}\t30"),
    "domino": "Signal ID: SchlafProfil\\profil\nStart Time: 3/4/2021 11:58:30 PM\nRate: 30 s\n\n"
    + each("{at:%H:%M:%S},000; {stage}"),
    "noxturnal": "Heure de début,Heure de fin,Événement,Durée,\n[],[],[],[s],\n"
    + each("{at:%d/%m/%Y %H:%M:%S},{to:%d/%m/%Y %H:%M:%S},{french},30,"),
    "luna": "# stages\nclass\tinstance\tchannel\tstart\tstop\tmeta\n"
    + each("{stage}\t.\t.\t{s}\t{end}\t."),
    "luna by clock": each("{stage}\t.\t.\t{at:%H:%M:%S}\t+30\t."),
    "luna by epoch": each("{stage}\t.\te:{n}\te:{n}"),
    "dreams": "[Hypnogram]\n" + each("{dreams}\n" * 6),
    "profusion": '<?xml version="1.0" encoding="utf-8"?>'
    "<CMPStudyConfig><EpochLength>30</EpochLength><SleepStages>"
    + each("<SleepStage>{code}</SleepStage>")
    + "</SleepStages></CMPStudyConfig>",
    "nsrr": "<PSGAnnotation><ScoredEvents><ScoredEvent>"
    "<EventConcept>Recording Start Time</EventConcept>"
    "<Start>0</Start><ClockTime>00.00.00 23.58.30</ClockTime></ScoredEvent>"
    + each(
        "<ScoredEvent><EventType>Stages|Stages</EventType><EventConcept>x|{code}</EventConcept>"
        "<Start>{s}.0</Start><Duration>30.0</Duration></ScoredEvent>"
    )
    + "</ScoredEvents></PSGAnnotation>",
}
