-- Two nights of six portfolios, as the release with schema 3 stored them in SQLite.
-- released_test.go has their inputs. Never regenerate this with a later one.
BEGIN TRANSACTION;
CREATE TABLE backtest_steps (
    run_id INTEGER NOT NULL REFERENCES backtests ON DELETE CASCADE,
    step   INTEGER NOT NULL,
    date   TEXT,
    PRIMARY KEY (run_id, step)
) WITHOUT ROWID;
CREATE TABLE backtests (
    run_id        INTEGER PRIMARY KEY REFERENCES runs ON DELETE CASCADE,
    rows_per_year REAL NOT NULL
);
CREATE TABLE level_positions (
    run_id            INTEGER NOT NULL,
    level             INTEGER NOT NULL,
    position          INTEGER NOT NULL,
    asset             TEXT NOT NULL,
    weight            REAL NOT NULL,
    worst_case_return REAL NOT NULL,
    PRIMARY KEY (run_id, level, position)
) WITHOUT ROWID;
INSERT INTO "level_positions" VALUES(1,0,0,'AAA',0.45,3.81252965759304895954e-01);
INSERT INTO "level_positions" VALUES(1,0,1,'BBB',9.99999999999999639177e-02,-3.76033356351510528181e-01);
INSERT INTO "level_positions" VALUES(1,0,2,'CCC',0.45,-2.9309913603255166592e-01);
INSERT INTO "level_positions" VALUES(2,0,0,'AAA',0.45,3.16067462890400219244e-01);
INSERT INTO "level_positions" VALUES(2,0,1,'BBB',3.01001582972858894304e-01,2.98447613538402489741e-01);
INSERT INTO "level_positions" VALUES(2,0,2,'CCC',0.248998417027141,2.98447613522589860757e-01);
INSERT INTO "level_positions" VALUES(3,0,0,'AAA',0.45,3.16067462890400219244e-01);
INSERT INTO "level_positions" VALUES(3,0,1,'BBB',3.01001582972858894304e-01,2.98447613538402489741e-01);
INSERT INTO "level_positions" VALUES(3,0,2,'CCC',0.248998417027141,2.98447613522589860757e-01);
INSERT INTO "level_positions" VALUES(4,0,0,'AAA',0.45,3.16067462890400219244e-01);
INSERT INTO "level_positions" VALUES(4,0,1,'BBB',3.01001582972858894304e-01,2.98447613538402489741e-01);
INSERT INTO "level_positions" VALUES(4,0,2,'CCC',0.248998417027141,2.98447613522589860757e-01);
INSERT INTO "level_positions" VALUES(5,0,0,'AAA',0.45,3.16067462890400219244e-01);
INSERT INTO "level_positions" VALUES(5,0,1,'BBB',3.01001582972858894304e-01,2.98447613538402489741e-01);
INSERT INTO "level_positions" VALUES(5,0,2,'CCC',0.248998417027141,2.98447613522589860757e-01);
INSERT INTO "level_positions" VALUES(6,0,0,'AAA',0.45,3.16067462890400219244e-01);
INSERT INTO "level_positions" VALUES(6,0,1,'BBB',3.01001582972858894304e-01,2.98447613538402489741e-01);
INSERT INTO "level_positions" VALUES(6,0,2,'CCC',0.248998417027141,2.98447613522589860757e-01);
INSERT INTO "level_positions" VALUES(7,0,0,'AAA',0.365754312955911,2.95344041003963442282e-01);
INSERT INTO "level_positions" VALUES(7,0,1,'BBB',3.18686343490044932114e-01,2.95344040994793499699e-01);
INSERT INTO "level_positions" VALUES(7,0,2,'CCC',3.15559343554044080537e-01,2.95344040994383605358e-01);
INSERT INTO "level_positions" VALUES(8,0,0,'AAA',0.45,3.08056983601184775078e-01);
INSERT INTO "level_positions" VALUES(8,0,1,'BBB',2.92182944458432736212e-01,3.02662637680009338758e-01);
INSERT INTO "level_positions" VALUES(8,0,2,'CCC',2.57817055541567141663e-01,3.02662637643693388511e-01);
INSERT INTO "level_positions" VALUES(9,0,0,'AAA',4.1132278278022421647e-01,1.42031182144554291024e-01);
INSERT INTO "level_positions" VALUES(9,0,1,'BBB',1.66844964305867732301e-01,1.42031182084736223858e-01);
INSERT INTO "level_positions" VALUES(9,0,2,'CCC',4.21832252913908078983e-01,1.42031182167992597875e-01);
INSERT INTO "level_positions" VALUES(10,0,0,'AAA',0.365754312955911,2.95344041003963442282e-01);
INSERT INTO "level_positions" VALUES(10,0,1,'BBB',3.18686343490044932114e-01,2.95344040994793499699e-01);
INSERT INTO "level_positions" VALUES(10,0,2,'CCC',3.15559343554044080537e-01,2.95344040994383605358e-01);
INSERT INTO "level_positions" VALUES(11,0,0,'AAA',0.365754312955911,2.95344041003963442282e-01);
INSERT INTO "level_positions" VALUES(11,0,1,'BBB',3.18686343490044932114e-01,2.95344040994793499699e-01);
INSERT INTO "level_positions" VALUES(11,0,2,'CCC',3.15559343554044080537e-01,2.95344040994383605358e-01);
INSERT INTO "level_positions" VALUES(12,0,0,'AAA',9.99999999999999222843e-02,-1.63064028545914929679e+00);
INSERT INTO "level_positions" VALUES(12,0,1,'BBB',0.45,2.90448719191446547149e-01);
INSERT INTO "level_positions" VALUES(12,0,2,'CCC',0.45,2.91781611260377771177e-01);
CREATE TABLE levels (
    run_id             INTEGER NOT NULL REFERENCES runs ON DELETE CASCADE,
    level              INTEGER NOT NULL,
    theta              NOT NULL,
    status             TEXT NOT NULL,
    worst_case         NOT NULL,
    upper_bound,
    expected           NOT NULL,
    risk               NOT NULL,
    radius             NOT NULL,
    cost               NOT NULL,
    binding            TEXT NOT NULL,
    diagnostics        TEXT NOT NULL,
    weights            BLOB NOT NULL,
    worst_case_returns BLOB NOT NULL,
    PRIMARY KEY (run_id, level)
);
INSERT INTO "levels" VALUES(1,0,1.5,'optimal',2.06588774188794233044e-03,2.06588774622135096237e-03,1.12176657421168307626e-01,7.34071797861869101975e-02,1.5,0.0,'[{"name":"max-weight","side":"max","limit":0.45,"price":0.8402205424753427}]','{"solves":1,"stages":5,"iterations":8,"tau":0.00001,"working_set":3}',X'CDCCCCCCCCCCDC3F979999999999B93FCDCCCCCCCCCCDC3F',X'381CDCD67266D83FCF07EF35EE10D8BFF8B8EFE022C2D2BF');
INSERT INTO "levels" VALUES(2,0,1.5,'optimal',3.06376545742864103694e-01,3.06376545744232120505e-01,4.26177469911701134464e-01,7.98672827792246686762e-02,1.5,0.0,'[{"name":"max-weight","side":"max","limit":0.45,"price":0.01761984940606472}]','{"solves":1,"stages":5,"iterations":6,"tau":0.00001,"working_set":3}',X'CDCCCCCCCCCCDC3F0369BA249C43D33F5D94F11C2EDFCF3F',X'E2691C06733AD43F2DDEED04C419D33F7685E904C419D33F');
INSERT INTO "levels" VALUES(3,0,1.5,'optimal',3.06376545742864103694e-01,3.06376545744232120505e-01,4.26177469911701134464e-01,7.98672827792246686762e-02,1.5,0.0,'[{"name":"max-weight","side":"max","limit":0.45,"price":0.01761984940606472}]','{"solves":1,"stages":5,"iterations":6,"tau":0.00001,"working_set":3}',X'CDCCCCCCCCCCDC3F0369BA249C43D33F5D94F11C2EDFCF3F',X'E2691C06733AD43F2DDEED04C419D33F7685E904C419D33F');
INSERT INTO "levels" VALUES(4,0,1.5,'optimal',3.06376545742864103694e-01,3.06376545744232120505e-01,4.26177469911701134464e-01,7.98672827792246686762e-02,1.5,0.0,'[{"name":"max-weight","side":"max","limit":0.45,"price":0.01761984940606472}]','{"solves":1,"stages":5,"iterations":6,"tau":0.00001,"working_set":3}',X'CDCCCCCCCCCCDC3F0369BA249C43D33F5D94F11C2EDFCF3F',X'E2691C06733AD43F2DDEED04C419D33F7685E904C419D33F');
INSERT INTO "levels" VALUES(5,0,1.5,'optimal',3.06376545742864103694e-01,3.06376545744232120505e-01,4.26177469911701134464e-01,7.98672827792246686762e-02,1.5,0.0,'[{"name":"max-weight","side":"max","limit":0.45,"price":0.01761984940606472}]','{"solves":1,"stages":5,"iterations":6,"tau":0.00001,"working_set":3}',X'CDCCCCCCCCCCDC3F0369BA249C43D33F5D94F11C2EDFCF3F',X'E2691C06733AD43F2DDEED04C419D33F7685E904C419D33F');
INSERT INTO "levels" VALUES(6,0,1.5,'optimal',3.06376545742864103694e-01,3.06376545744232120505e-01,4.26177469911701134464e-01,7.98672827792246686762e-02,1.5,0.0,'[{"name":"max-weight","side":"max","limit":0.45,"price":0.01761984940606472}]','{"solves":1,"stages":5,"iterations":6,"tau":0.00001,"working_set":3}',X'CDCCCCCCCCCCDC3F0369BA249C43D33F5D94F11C2EDFCF3F',X'E2691C06733AD43F2DDEED04C419D33F7685E904C419D33F');
INSERT INTO "levels" VALUES(7,0,1.5,'optimal',2.95344040998018086963e-01,2.953440410018204898e-01,4.04425607366643291573e-01,7.27210442457501271551e-02,1.5,0.0,'null','{"solves":1,"stages":5,"iterations":6,"tau":0.00001,"working_set":3}',X'C20F21C78468D73F212EBE675B65D43F1DC220D11F32D43F',X'698D4BB1EAE6D23F220849B1EAE6D23F4AEB48B1EAE6D23F');
INSERT INTO "levels" VALUES(8,0,1.5,'optimal',3.05090093335175338573e-01,3.05090093336576884119e-01,4.24314271864918546306e-01,7.94827856864954718218e-02,1.5,0.0,'[{"name":"max-weight","side":"max","limit":0.45,"price":0.005394346083115871}]','{"solves":1,"stages":5,"iterations":8,"tau":0.00001,"working_set":3}',X'CDCCCCCCCCCCDC3F1078B91720B3D23F21BB791B1380D03F',X'9BC677A334B7D33F96A1A31CD35ED33F14A6991CD35ED33F');
INSERT INTO "levels" VALUES(9,0,1.5,'optimal',1.42031182144460949023e-01,0.142031182149689,2.60406089970797116617e-01,7.89166052175574450622e-02,1.5,0.0,'null','{"solves":1,"stages":5,"iterations":7,"tau":0.00001,"working_set":3}',X'750209CB1C53DA3F2D1699002D5BC53F7572AAB44CFFDA3F',X'AE5A29E9132EC23F097808E9132EC23F543D36E9132EC23F');
INSERT INTO "levels" VALUES(10,0,1.5,'optimal',2.95344040998018086963e-01,2.953440410018204898e-01,4.04425607366643291573e-01,7.27210442457501271551e-02,1.5,0.0,'null','{"solves":1,"stages":5,"iterations":6,"tau":0.00001,"working_set":3}',X'C20F21C78468D73F212EBE675B65D43F1DC220D11F32D43F',X'698D4BB1EAE6D23F220849B1EAE6D23F4AEB48B1EAE6D23F');
INSERT INTO "levels" VALUES(11,0,1.5,'optimal',2.95344040998018086963e-01,2.953440410018204898e-01,4.04425607366643291573e-01,7.27210442457501271551e-02,1.5,0.0,'null','{"solves":1,"stages":5,"iterations":6,"tau":0.00001,"working_set":3}',X'C20F21C78468D73F212EBE675B65D43F1DC220D11F32D43F',X'698D4BB1EAE6D23F220849B1EAE6D23F4AEB48B1EAE6D23F');
INSERT INTO "levels" VALUES(12,0,1.5,'optimal',9.89396201574061495698e-02,9.89396201665597718744e-02,2.4527474579061944726e-01,0.0975567504221422,1.5,0.0,'[{"name":"max-weight","side":"max","limit":0.45,"price":3.843510901490504}]','{"solves":1,"stages":5,"iterations":6,"tau":0.00001,"working_set":3}',X'949999999999B93FCDCCCCCCCCCCDC3FCDCCCCCCCCCCDC3F',X'F86499441A17FABF12E98539B696D23F21007CC78CACD23F');
CREATE TABLE rebalances (
    run_id          INTEGER PRIMARY KEY REFERENCES runs ON DELETE CASCADE,
    portfolio       TEXT NOT NULL,
    as_of           TEXT NOT NULL,
    priced_on       TEXT NOT NULL,
    superseded_by   INTEGER,
    previous_run_id INTEGER,
    fingerprint     TEXT NOT NULL,
    worst_case      REAL NOT NULL,
    weights         BLOB NOT NULL,
    costs           REAL NOT NULL,
    cash            REAL NOT NULL,
    shares          BLOB,
    prices          BLOB
);
INSERT INTO "rebalances" VALUES(1,'listed','2025-03-22','2025-03-22',NULL,NULL,'c1e75c7151ffd3fb12c1738e9858ba326d6fb8c38c1b0a21d6a76fab8a1aec2a:e9d46ec2800de4a14c55daa7227e8e444a46833db039b0578818946d98f9ff10:e3b0c44298fc1c149afbf4c8996fb92427ae41e4649b934ca495991b7852b855',2.07338272770243858822e-03,X'E4E135964DCCDC3F6F94C4AB0F98B93FFFD8356B3ACCDC3F',0.0,8.87100000000791624223e+01,X'00000000008DBF400000000000909440000000000026B240',X'7B14AE47E1DA4B40AE47E17A14FE52406666666666365840');
INSERT INTO "rebalances" VALUES(2,'weights','2025-03-22','2025-03-22',NULL,NULL,'444e3f3da66f6b6205aabab31ab188b6a81c92f8f60875152e294e8b393813dd:f4396075fe9b8aa99910c7cb5fa68baa1ceeffc3ed9a1e9d9652d0bc67037fd7:e3b0c44298fc1c149afbf4c8996fb92427ae41e4649b934ca495991b7852b855',3.06376545742864103694e-01,X'CDCCCCCCCCCCDC3F0369BA249C43D33F5D94F11C2EDFCF3F',0.0,0.0,X'',X'');
INSERT INTO "rebalances" VALUES(3,'shares','2025-03-22','2025-03-22',NULL,NULL,'444e3f3da66f6b6205aabab31ab188b6a81c92f8f60875152e294e8b393813dd:e9d46ec2800de4a14c55daa7227e8e444a46833db039b0578818946d98f9ff10:e3b0c44298fc1c149afbf4c8996fb92427ae41e4649b934ca495991b7852b855',3.06365314932608323594e-01,X'E4E135964DCCDC3FCEB327BB7843D33FF37574B746DFCF3F',0.0,3.5840000000089645483e+01,X'00000000008DBF400000000000F4AE40000000000016A440',X'7B14AE47E1DA4B40AE47E17A14FE52406666666666365840');
INSERT INTO "rebalances" VALUES(4,'late','2025-03-22','2025-03-22',NULL,NULL,'444e3f3da66f6b6205aabab31ab188b6a81c92f8f60875152e294e8b393813dd:e9d46ec2800de4a14c55daa7227e8e444a46833db039b0578818946d98f9ff10:e3b0c44298fc1c149afbf4c8996fb92427ae41e4649b934ca495991b7852b855',3.06365314932608323594e-01,X'E4E135964DCCDC3FCEB327BB7843D33FF37574B746DFCF3F',0.0,3.5840000000089645483e+01,X'00000000008DBF400000000000F4AE40000000000016A440',X'7B14AE47E1DA4B40AE47E17A14FE52406666666666365840');
INSERT INTO "rebalances" VALUES(5,'filed','2025-03-22','2025-03-22',NULL,NULL,'444e3f3da66f6b6205aabab31ab188b6a81c92f8f60875152e294e8b393813dd:f4396075fe9b8aa99910c7cb5fa68baa1ceeffc3ed9a1e9d9652d0bc67037fd7:32faba80a0d434d64ad42945615ee72e30dfa2b80612bfbb34d4faccb911e206',3.04197479438663653805e-01,X'8BEF99908482DC3FE8B0C38D072ED33F86FBE11178B8CF3F',0.0,6.59600000000000363797e+01,X'0000000000C0524000000000008042400000000000003840',X'7B14AE47E1DA4B40AE47E17A14FE52406666666666365840');
INSERT INTO "rebalances" VALUES(6,'tick','2025-03-22','2025-03-22',NULL,NULL,'444e3f3da66f6b6205aabab31ab188b6a81c92f8f60875152e294e8b393813dd:e9d46ec2800de4a14c55daa7227e8e444a46833db039b0578818946d98f9ff10:e3b0c44298fc1c149afbf4c8996fb92427ae41e4649b934ca495991b7852b855',3.06365314932608323594e-01,X'E4E135964DCCDC3FCEB327BB7843D33FF37574B746DFCF3F',0.0,3.5840000000089645483e+01,X'00000000008DBF400000000000F4AE40000000000016A440',X'7B14AE47E1DA4B40AE47E17A14FE52406666666666365840');
INSERT INTO "rebalances" VALUES(7,'weights','2025-04-01','2025-04-01',NULL,2,'e4d639743ab626e5f05ee88748b7ab7958519479430c22b805094eb6cd10164e:f4396075fe9b8aa99910c7cb5fa68baa1ceeffc3ed9a1e9d9652d0bc67037fd7:136b4bb9e970921df4a1cc7cf5e1b88c4682f0ac3f2c632d630f9e0c44c091d8',2.95344040998018086963e-01,X'C20F21C78468D73F212EBE675B65D43F1DC220D11F32D43F',0.0,0.0,X'',X'');
INSERT INTO "rebalances" VALUES(8,'late','2025-04-01','2025-04-01',NULL,4,'394286b23662ef55e591fb2eb6612d1a9d08fa88ec1ac2646a45da151a8d8787:e9d46ec2800de4a14c55daa7227e8e444a46833db039b0578818946d98f9ff10:1acb17b97f5a57178da4449205fe3cb25d498238ec9de654b97233dcb51aff55',3.05086783662786353854e-01,X'A20DD9F0FDCBDC3F4D4F746713B3D23F3AE5687BC480D03F',0.0,1.01700000000902974757e+01,X'000000000095BF40000000000006AE400000000000C8A440',X'85EB51B81E254C409A999999993953403333333333835840');
INSERT INTO "rebalances" VALUES(9,'listed','2025-04-01','2025-04-01',NULL,1,'caf33b4a92324fa30276a1784c00203e767fdb85a42b7556a076e5371e248836:e9d46ec2800de4a14c55daa7227e8e444a46833db039b0578818946d98f9ff10:29b3baa20d5eec1fa4df2d45835412e38e48423de5f9af216d5083cc3d3b1f0f',1.42026320656026411315e-01,X'5E800CA78E53DA3FB8D73F986259C53FF1843F8030FFDA3F',0.0,3.45100000000675208875e+01,X'0000000000FCBC40000000000016A1400000000000F2B040',X'3333333333F34B409A999999993953403333333333835840');
INSERT INTO "rebalances" VALUES(10,'shares','2025-04-01','2025-04-01',NULL,3,'e4d639743ab626e5f05ee88748b7ab7958519479430c22b805094eb6cd10164e:e9d46ec2800de4a14c55daa7227e8e444a46833db039b0578818946d98f9ff10:1acb17b97f5a57178da4449205fe3cb25d498238ec9de654b97233dcb51aff55',2.95323027424041095745e-01,X'FA8812033468D73FCE229F95A164D43F2AEA7EFBFF31D43F',0.0,7.17400000000634463503e+01,X'0000000000C5B940000000000052B04000000000005AA940',X'3333333333F34B409A999999993953403333333333835840');
INSERT INTO "rebalances" VALUES(11,'filed','2025-04-01','2025-04-01',NULL,NULL,'e4d639743ab626e5f05ee88748b7ab7958519479430c22b805094eb6cd10164e:f4396075fe9b8aa99910c7cb5fa68baa1ceeffc3ed9a1e9d9652d0bc67037fd7:32faba80a0d434d64ad42945615ee72e30dfa2b80612bfbb34d4faccb911e206',2.94135065955919761115e-01,X'718657DE087CD73FB299404B7652D43F37DA897A8BEED33F',0.0,3.85999999999999090496e+01,X'0000000000004F4000000000008043400000000000003E40',X'3333333333F34B409A999999993953403333333333835840');
INSERT INTO "rebalances" VALUES(12,'tick','2025-04-01','2025-04-01',NULL,6,'29333bacf740fa1eefd1873fe1dd64b41482146ff1af336ac1c77ed4810ff574:e9d46ec2800de4a14c55daa7227e8e444a46833db039b0578818946d98f9ff10:1acb17b97f5a57178da4449205fe3cb25d498238ec9de654b97233dcb51aff55',9.8878774091973459237e-02,X'8F33107B2D9AB93F4DB636F9D6CBDC3F05CB3E7B25CBDC3F',0.0,1.29290000000095460562e+02,X'0000000000FCA14000000000009BB3400000000000C0AE40',X'2222222222A242409A999999993953403333333333835840');
CREATE TABLE robustport_schema (
		id INTEGER PRIMARY KEY AUTOINCREMENT,
		version_id INTEGER NOT NULL UNIQUE,
		is_applied INTEGER NOT NULL,
		tstamp TIMESTAMP DEFAULT (datetime('now'))
	);
INSERT INTO "robustport_schema" VALUES(1,0,1,'2026-12-20 23:19:23');
INSERT INTO "robustport_schema" VALUES(2,1,1,'2026-12-20 23:19:23');
INSERT INTO "robustport_schema" VALUES(3,2,1,'2026-12-20 23:19:23');
INSERT INTO "robustport_schema" VALUES(4,3,1,'2026-12-20 23:19:23');
CREATE TABLE runs (
    id          INTEGER PRIMARY KEY AUTOINCREMENT,
    created_at  TEXT NOT NULL,
    command     TEXT NOT NULL,
    portfolio   TEXT NOT NULL,
    as_of       TEXT NOT NULL,
    version     TEXT NOT NULL,
    set_kind    TEXT NOT NULL,
    asset_count INTEGER NOT NULL,
    settings    TEXT NOT NULL,
    input       TEXT NOT NULL,
    warnings    TEXT NOT NULL,
    timing      TEXT NOT NULL,
    assets      TEXT NOT NULL,
    mean        BLOB NOT NULL
);
INSERT INTO "runs" VALUES(1,'2026-12-20 23:19:23.143566Z','rebalance','listed','2025-03-22','devel','ellipsoid',3,'{"data":["listed.csv"],"missing":"drop-dates","to":"2025-03-22","covariance":"shrunk","uncertainty":"returns","set":"ellipsoid","theta":[1.5],"kappa":1,"anchor":"equal","min-weight":0,"max-weight":0.45,"capital":1000000,"lot-size":1,"max-age":5}','{"kind":"prices","frequency":"daily","first":"2025-03-19T00:00:00Z","last":"2025-03-22T00:00:00Z","observations":4,"horizon":252,"hash":"8abe0cabac165fb09adeae7cb4b4ac1e7a6af627c3b22a9d1ff0a0b44ccd62e3"}','["76 rows dropped for gaps in CCC (76); --missing drop-assets drops those assets instead","with no holdings file and no earlier rebalance of this name, the portfolio starts from cash"]','{"read_seconds":0.000337041,"estimate_seconds":0.000067506,"solve_seconds":0.000115486}','["AAA","BBB","CCC"]',X'2E4A82EDCF97E33F5CF6FDCC0671D6BFA0CCE872B93ED2BF');
INSERT INTO "runs" VALUES(2,'2026-12-20 23:19:23.146792Z','rebalance','weights','2025-03-22','devel','ellipsoid',3,'{"data":["prices.csv"],"missing":"drop-dates","to":"2025-03-22","covariance":"shrunk","uncertainty":"returns","set":"ellipsoid","theta":[1.5],"kappa":1,"anchor":"equal","min-weight":0,"max-weight":0.45,"lot-size":1,"max-age":5}','{"kind":"prices","frequency":"daily with weekends","first":"2025-01-02T00:00:00Z","last":"2025-03-22T00:00:00Z","observations":80,"horizon":365,"hash":"6ec2d72e77f3cee641af9613245ab477b4fcbb36c4404e8643205bb7dc8d2516"}','["with no holdings file and no earlier rebalance of this name, the portfolio starts from cash"]','{"read_seconds":0.000312665,"estimate_seconds":0.000030487,"solve_seconds":0.000071043}','["AAA","BBB","CCC"]',X'9FFA15959826E03FDF47E282C55ED83F0DB9830E29B4D53F');
INSERT INTO "runs" VALUES(3,'2026-12-20 23:19:23.147030Z','rebalance','shares','2025-03-22','devel','ellipsoid',3,'{"data":["prices.csv"],"missing":"drop-dates","to":"2025-03-22","covariance":"shrunk","uncertainty":"returns","set":"ellipsoid","theta":[1.5],"kappa":1,"anchor":"equal","min-weight":0,"max-weight":0.45,"capital":1000000,"lot-size":1,"max-age":5}','{"kind":"prices","frequency":"daily with weekends","first":"2025-01-02T00:00:00Z","last":"2025-03-22T00:00:00Z","observations":80,"horizon":365,"hash":"6ec2d72e77f3cee641af9613245ab477b4fcbb36c4404e8643205bb7dc8d2516"}','["with no holdings file and no earlier rebalance of this name, the portfolio starts from cash"]','{"read_seconds":0.000312665,"estimate_seconds":0.000030487,"solve_seconds":0.000035517}','["AAA","BBB","CCC"]',X'9FFA15959826E03FDF47E282C55ED83F0DB9830E29B4D53F');
INSERT INTO "runs" VALUES(4,'2026-12-20 23:19:23.146529Z','rebalance','late','2025-03-22','devel','ellipsoid',3,'{"data":["late.csv"],"missing":"drop-dates","to":"2025-03-22","covariance":"shrunk","uncertainty":"returns","set":"ellipsoid","theta":[1.5],"kappa":1,"anchor":"equal","min-weight":0,"max-weight":0.45,"capital":1000000,"lot-size":1,"max-age":5}','{"kind":"prices","frequency":"daily with weekends","first":"2025-01-02T00:00:00Z","last":"2025-03-22T00:00:00Z","observations":80,"horizon":365,"hash":"94b3a9265277b8a888b4857c5b776ee972feec6447e00ac5b2d807cae9fd4f2d"}','["with no holdings file and no earlier rebalance of this name, the portfolio starts from cash"]','{"read_seconds":0.000265748,"estimate_seconds":0.000023164,"solve_seconds":0.000096231}','["AAA","BBB","CCC"]',X'9FFA15959826E03FDF47E282C55ED83F0DB9830E29B4D53F');
INSERT INTO "runs" VALUES(5,'2026-12-20 23:19:23.152789Z','rebalance','filed','2025-03-22','devel','ellipsoid',3,'{"data":["prices.csv"],"missing":"drop-dates","to":"2025-03-22","covariance":"shrunk","uncertainty":"returns","set":"ellipsoid","theta":[1.5],"kappa":1,"anchor":"equal","min-weight":0,"max-weight":0.45,"holdings":"held.csv","lot-size":1,"max-age":5}','{"kind":"prices","frequency":"daily with weekends","first":"2025-01-02T00:00:00Z","last":"2025-03-22T00:00:00Z","observations":80,"horizon":365,"hash":"ba8a9b56c4bddc25ed1397d95be4eaa0216249ba2db192b12e61039b522c0b69"}','null','{"read_seconds":0.000312665,"estimate_seconds":0.000030487,"solve_seconds":0.000067747}','["AAA","BBB","CCC"]',X'9FFA15959826E03FDF47E282C55ED83F0DB9830E29B4D53F');
INSERT INTO "runs" VALUES(6,'2026-12-20 23:19:23.191959Z','rebalance','tick','2025-03-22','devel','ellipsoid',3,'{"data":["tick.csv"],"missing":"drop-dates","to":"2025-03-22","covariance":"shrunk","uncertainty":"returns","set":"ellipsoid","theta":[1.5],"kappa":1,"anchor":"equal","min-weight":0,"max-weight":0.45,"capital":1000000,"lot-size":1,"max-age":5}','{"kind":"prices","frequency":"daily with weekends","first":"2025-01-02T00:00:00Z","last":"2025-03-22T00:00:00Z","observations":80,"horizon":365,"hash":"ce0eddd8cada10a5661e9d4e3d849361d58ce76498b294ad882c304cb703b9fe"}','["with no holdings file and no earlier rebalance of this name, the portfolio starts from cash"]','{"read_seconds":0.039211851,"estimate_seconds":0.000039805,"solve_seconds":0.000847106}','["AAA","BBB","CCC"]',X'9FFA15959826E03FDF47E282C55ED83F0DB9830E29B4D53F');
INSERT INTO "runs" VALUES(7,'2026-12-20 23:19:23.234211Z','rebalance','weights','2025-04-01','devel','ellipsoid',3,'{"data":["prices.csv"],"missing":"drop-dates","to":"2025-04-01","covariance":"shrunk","uncertainty":"returns","set":"ellipsoid","theta":[1.5],"kappa":1,"anchor":"equal","min-weight":0,"max-weight":0.45,"lot-size":1,"max-age":5}','{"kind":"prices","frequency":"daily with weekends","first":"2025-01-02T00:00:00Z","last":"2025-04-01T00:00:00Z","observations":90,"horizon":365,"hash":"6ec2d72e77f3cee641af9613245ab477b4fcbb36c4404e8643205bb7dc8d2516"}','null','{"read_seconds":0.000326732,"estimate_seconds":0.00008021,"solve_seconds":0.000150992}','["AAA","BBB","CCC"]',X'34574C6FA9ACDD3FBA4EA32E89DCD83FD67F1ED55685D63F');
INSERT INTO "runs" VALUES(8,'2026-12-20 23:19:23.250103Z','rebalance','late','2025-04-01','devel','ellipsoid',3,'{"data":["late.csv"],"missing":"drop-dates","to":"2025-04-01","covariance":"shrunk","uncertainty":"returns","set":"ellipsoid","theta":[1.5],"kappa":1,"anchor":"equal","min-weight":0,"max-weight":0.45,"capital":1000000,"lot-size":1,"max-age":5}','{"kind":"prices","frequency":"daily with weekends","first":"2025-01-02T00:00:00Z","last":"2025-03-31T00:00:00Z","observations":89,"horizon":365,"hash":"94b3a9265277b8a888b4857c5b776ee972feec6447e00ac5b2d807cae9fd4f2d"}','["1 row dropped for gaps in AAA (1); --missing drop-assets drops those assets instead","without a price on 2025-04-01, and so valued at an earlier one: AAA"]','{"read_seconds":0.000274483,"estimate_seconds":0.000029706,"solve_seconds":0.000076243}','["AAA","BBB","CCC"]',X'E29CC2838ED3DF3F5CA725BB0D6CD83F948E94865B1AD63F');
INSERT INTO "runs" VALUES(9,'2026-12-20 23:19:23.250691Z','rebalance','listed','2025-04-01','devel','ellipsoid',3,'{"data":["listed.csv"],"missing":"drop-dates","to":"2025-04-01","covariance":"shrunk","uncertainty":"returns","set":"ellipsoid","theta":[1.5],"kappa":1,"anchor":"equal","min-weight":0,"max-weight":0.45,"capital":1000000,"lot-size":1,"max-age":5}','{"kind":"prices","frequency":"daily with weekends","first":"2025-03-19T00:00:00Z","last":"2025-04-01T00:00:00Z","observations":14,"horizon":365,"hash":"8abe0cabac165fb09adeae7cb4b4ac1e7a6af627c3b22a9d1ff0a0b44ccd62e3"}','["76 rows dropped for gaps in CCC (76); --missing drop-assets drops those assets instead"]','{"read_seconds":0.000212388,"estimate_seconds":0.000013635,"solve_seconds":0.000058679}','["AAA","BBB","CCC"]',X'4D91E5099166D63FCD12F2FF8B8EC63F32FC6A820569CA3F');
INSERT INTO "runs" VALUES(10,'2026-12-20 23:19:23.260320Z','rebalance','shares','2025-04-01','devel','ellipsoid',3,'{"data":["prices.csv"],"missing":"drop-dates","to":"2025-04-01","covariance":"shrunk","uncertainty":"returns","set":"ellipsoid","theta":[1.5],"kappa":1,"anchor":"equal","min-weight":0,"max-weight":0.45,"capital":1000000,"lot-size":1,"max-age":5}','{"kind":"prices","frequency":"daily with weekends","first":"2025-01-02T00:00:00Z","last":"2025-04-01T00:00:00Z","observations":90,"horizon":365,"hash":"6ec2d72e77f3cee641af9613245ab477b4fcbb36c4404e8643205bb7dc8d2516"}','null','{"read_seconds":0.000326732,"estimate_seconds":0.00008021,"solve_seconds":0.000071874}','["AAA","BBB","CCC"]',X'34574C6FA9ACDD3FBA4EA32E89DCD83FD67F1ED55685D63F');
INSERT INTO "runs" VALUES(11,'2026-12-20 23:19:23.330457Z','rebalance','filed','2025-04-01','devel','ellipsoid',3,'{"data":["prices.csv"],"missing":"drop-dates","to":"2025-04-01","covariance":"shrunk","uncertainty":"returns","set":"ellipsoid","theta":[1.5],"kappa":1,"anchor":"equal","min-weight":0,"max-weight":0.45,"holdings":"held.csv","lot-size":1,"max-age":5}','{"kind":"prices","frequency":"daily with weekends","first":"2025-01-02T00:00:00Z","last":"2025-04-01T00:00:00Z","observations":90,"horizon":365,"hash":"ba8a9b56c4bddc25ed1397d95be4eaa0216249ba2db192b12e61039b522c0b69"}','["the holdings are the same as for run 5 of 2025-03-22, which had orders; if those were filled, the holdings file is out of date and these orders repeat them"]','{"read_seconds":0.000326732,"estimate_seconds":0.00008021,"solve_seconds":0.000081963}','["AAA","BBB","CCC"]',X'34574C6FA9ACDD3FBA4EA32E89DCD83FD67F1ED55685D63F');
INSERT INTO "runs" VALUES(12,'2026-12-20 23:19:23.330991Z','rebalance','tick','2025-04-01','devel','ellipsoid',3,'{"data":["tick.csv"],"missing":"drop-dates","to":"2025-04-01","covariance":"shrunk","uncertainty":"returns","set":"ellipsoid","theta":[1.5],"kappa":1,"anchor":"equal","min-weight":0,"max-weight":0.45,"capital":1000000,"lot-size":1,"max-age":5}','{"kind":"prices","frequency":"daily with weekends","first":"2025-01-02T00:00:00Z","last":"2025-04-01T00:00:00Z","observations":90,"horizon":365,"hash":"ce0eddd8cada10a5661e9d4e3d849361d58ce76498b294ad882c304cb703b9fe"}','null','{"read_seconds":0.00738521,"estimate_seconds":0.000150502,"solve_seconds":0.000038232}','["AAA","BBB","CCC"]',X'7254D2CB4F1FECBFBA4EA32E89DCD83FD67F1ED55685D63F');
CREATE TABLE strategies (
    run_id            INTEGER NOT NULL REFERENCES backtests ON DELETE CASCADE,
    strategy          INTEGER NOT NULL,
    theta             REAL,
    confidence        REAL,
    final_wealth      REAL NOT NULL,
    annual_return     REAL NOT NULL,
    annual_volatility REAL NOT NULL,
    sharpe            REAL,
    max_drawdown      REAL NOT NULL,
    turnover          REAL NOT NULL,
    costs             REAL NOT NULL,
    promises          INTEGER NOT NULL,
    breaches          INTEGER NOT NULL,
    skipped           INTEGER NOT NULL,
    PRIMARY KEY (run_id, strategy)
);
CREATE TABLE strategy_trades (
    run_id    INTEGER NOT NULL REFERENCES backtests ON DELETE CASCADE,
    strategy  INTEGER NOT NULL,
    step      INTEGER NOT NULL,
    theta     REAL NOT NULL,
    turnover  REAL NOT NULL,
    cost      REAL NOT NULL,
    promised  REAL,
    realised  REAL,
    breached  INTEGER,
    positions TEXT NOT NULL,
    PRIMARY KEY (run_id, strategy, step)
);
CREATE TABLE strategy_wealth (
    run_id   INTEGER NOT NULL REFERENCES backtests ON DELETE CASCADE,
    strategy INTEGER NOT NULL,
    step     INTEGER NOT NULL,
    wealth   REAL NOT NULL,
    drawdown REAL NOT NULL,
    PRIMARY KEY (run_id, strategy, step)
) WITHOUT ROWID;
CREATE TABLE trades (
    run_id        INTEGER NOT NULL REFERENCES runs ON DELETE CASCADE,
    position      INTEGER NOT NULL,
    asset         TEXT NOT NULL,
    weight_before REAL NOT NULL,
    weight_after  REAL NOT NULL,
    shares        INTEGER,
    price         REAL,
    PRIMARY KEY (run_id, position)
) WITHOUT ROWID;
INSERT INTO "trades" VALUES(1,0,'AAA',0.0,0.44996967,8077,55.71);
INSERT INTO "trades" VALUES(1,1,'BBB',0.0,0.09997652,1316,75.97);
INSERT INTO "trades" VALUES(1,2,'CCC',0.0,4.49965099999999951219e-01,4646,96.85);
INSERT INTO "trades" VALUES(2,0,'AAA',0.0,0.45,NULL,NULL);
INSERT INTO "trades" VALUES(2,1,'BBB',0.0,3.01001582972858894304e-01,NULL,NULL);
INSERT INTO "trades" VALUES(2,2,'CCC',0.0,0.248998417027141,NULL,NULL);
INSERT INTO "trades" VALUES(3,0,'AAA',0.0,0.44996967,8077,55.71);
INSERT INTO "trades" VALUES(3,1,'BBB',0.0,0.30099314,3962,75.97);
INSERT INTO "trades" VALUES(3,2,'CCC',0.0,2.4900134999999998242e-01,2571,96.85);
INSERT INTO "trades" VALUES(4,0,'AAA',0.0,0.44996967,8077,55.71);
INSERT INTO "trades" VALUES(4,1,'BBB',0.0,0.30099314,3962,75.97);
INSERT INTO "trades" VALUES(4,2,'CCC',0.0,2.4900134999999998242e-01,2571,96.85);
INSERT INTO "trades" VALUES(5,0,'AAA',5.93954901647209321247e-01,0.445466176235407,-25,55.71);
INSERT INTO "trades" VALUES(5,1,'BBB',4.04978943440481908844e-01,2.99684418145956588119e-01,-13,75.97);
INSERT INTO "trades" VALUES(5,2,'CCC',0.0,2.47817047817047775293e-01,24,96.85);
INSERT INTO "trades" VALUES(6,0,'AAA',0.0,0.44996967,8077,55.71);
INSERT INTO "trades" VALUES(6,1,'BBB',0.0,0.30099314,3962,75.97);
INSERT INTO "trades" VALUES(6,2,'CCC',0.0,2.4900134999999998242e-01,2571,96.85);
INSERT INTO "trades" VALUES(7,0,'AAA',4.47815775478503652617e-01,0.365754312955911,NULL,NULL);
INSERT INTO "trades" VALUES(7,1,'BBB',3.02176870025534172192e-01,3.18686343490044932114e-01,NULL,NULL);
INSERT INTO "trades" VALUES(7,2,'CCC',2.50007354495962064167e-01,3.15559343554044080537e-01,NULL,NULL);
INSERT INTO "trades" VALUES(8,0,'BBB',3.01227384895170535727e-01,2.92179919271110588585e-01,-119,76.9);
INSERT INTO "trades" VALUES(8,1,'AAA',4.49505460710185877903e-01,4.49950680926315738084e-01,8,56.29);
INSERT INTO "trades" VALUES(8,2,'CCC',2.49231720275470136627e-01,2.57859344975787885267e-01,89,98.05);
INSERT INTO "trades" VALUES(9,0,'AAA',4.4777269223697779843e-01,4.11349928983332335796e-01,-657,55.9);
INSERT INTO "trades" VALUES(9,1,'CCC',4.51775335369874742053e-01,4.21825528375918301637e-01,-308,98.05);
INSERT INTO "trades" VALUES(9,2,'BBB',1.00363995566507449574e-01,1.6679031786014575367e-01,871,76.9);
INSERT INTO "trades" VALUES(10,0,'AAA',0.447785668394673,3.65735056877511177653e-01,-1480,55.9);
INSERT INTO "trades" VALUES(10,1,'BBB',3.02168445168780275267e-01,3.18642040362232203953e-01,216,76.9);
INSERT INTO "trades" VALUES(10,2,'CCC',2.50010341618135567554e-01,3.15551753617600128087e-01,674,98.05);
INSERT INTO "trades" VALUES(11,0,'AAA',5.91847538380095294918e-01,3.66945473795659060645e-01,-38,55.9);
INSERT INTO "trades" VALUES(11,1,'BBB',4.07093700370566469182e-01,3.17533086289041865946e-01,-11,76.9);
INSERT INTO "trades" VALUES(11,2,'CCC',0.0,3.11434621492853336288e-01,30,98.05);
INSERT INTO "trades" VALUES(12,0,'AAA',3.5089973663224327538e-01,1.00008814377544150153e-01,-5775,3.72666666666666657192e+01);
INSERT INTO "trades" VALUES(12,1,'BBB',3.55183859082930042383e-01,4.49941390393040319128e-01,1057,76.9);
INSERT INTO "trades" VALUES(12,2,'CCC',0.293874623132706,4.49899072987293202618e-01,1365,98.05);
CREATE INDEX runs_by_portfolio ON runs (portfolio, as_of, id);
CREATE TRIGGER delete_level_positions AFTER DELETE ON runs BEGIN
    DELETE FROM level_positions WHERE run_id = OLD.id;
END;
CREATE UNIQUE INDEX one_rebalance_a_day ON rebalances (portfolio, as_of) WHERE superseded_by IS NULL;
CREATE VIEW risk_levels AS
SELECT r.id AS run_id, r.portfolio, r.as_of, r.created_at, r.set_kind,
       CAST(l.theta AS REAL) AS theta, l.status,
       CAST(l.worst_case AS REAL) AS worst_case, CAST(l.upper_bound AS REAL) AS upper_bound,
       CAST(l.expected AS REAL) AS expected, CAST(l.risk AS REAL) AS risk,
       CAST(l.radius AS REAL) AS radius, CAST(l.cost AS REAL) AS cost,
       r.command, b.superseded_by
FROM runs r
JOIN levels l ON l.run_id = r.id
LEFT JOIN rebalances b ON b.run_id = r.id;
CREATE VIEW positions AS
SELECT r.id AS run_id, r.portfolio, r.as_of, CAST(l.theta AS REAL) AS theta,
       p.asset, p.weight, p.worst_case_return, r.command, b.superseded_by
FROM runs r
JOIN levels l ON l.run_id = r.id
JOIN level_positions p ON p.run_id = l.run_id AND p.level = l.level
LEFT JOIN rebalances b ON b.run_id = r.id;
CREATE VIEW latest_positions AS
SELECT * FROM positions
WHERE run_id IN (
    SELECT (
        SELECT r.id
        FROM runs r
        WHERE r.portfolio = names.portfolio
          AND EXISTS (SELECT 1 FROM levels l WHERE l.run_id = r.id)
          AND NOT EXISTS (SELECT 1 FROM rebalances b WHERE b.run_id = r.id AND b.superseded_by IS NOT NULL)
        ORDER BY r.as_of DESC, r.id DESC
        LIMIT 1
    )
    FROM (SELECT DISTINCT portfolio FROM runs) AS names
);
CREATE VIEW orders AS
SELECT b.run_id, b.portfolio, b.as_of, t.asset, t.weight_before, t.weight_after, t.shares, t.price
FROM rebalances b
JOIN trades t ON t.run_id = b.run_id
WHERE b.superseded_by IS NULL;
CREATE VIEW backtest_figures AS
SELECT r.id AS run_id, r.portfolio, r.as_of, r.created_at, r.set_kind,
       s.strategy, s.theta, s.confidence, s.final_wealth, s.annual_return, s.annual_volatility, s.sharpe,
       s.max_drawdown, s.turnover, s.costs,
       CAST(s.breaches AS REAL) / nullif(s.promises, 0) AS breach_rate, s.breaches, s.promises, s.skipped
FROM runs r
JOIN strategies s ON s.run_id = r.id;
CREATE VIEW backtest_wealth AS
SELECT r.id AS run_id, r.portfolio, s.strategy, s.theta, w.step, d.date, w.wealth, w.drawdown
FROM runs r
JOIN strategies s ON s.run_id = r.id
JOIN strategy_wealth w ON w.run_id = s.run_id AND w.strategy = s.strategy
JOIN backtest_steps d ON d.run_id = w.run_id AND d.step = w.step;
CREATE VIEW backtest_trades AS
SELECT r.id AS run_id, r.portfolio, t.strategy, CASE WHEN t.strategy > 0 THEN t.theta END AS theta, t.step, d.date,
       t.turnover, t.cost, t.promised, t.realised, t.breached
FROM runs r
JOIN strategy_trades t ON t.run_id = r.id
JOIN backtest_steps d ON d.run_id = t.run_id AND d.step = t.step;
CREATE VIEW backtest_positions AS
SELECT r.id AS run_id, r.portfolio, t.strategy, t.theta, t.step, d.date,
       json_extract(held.value, '$.asset') AS asset, CAST(json_extract(held.value, '$.weight') AS REAL) AS weight
FROM runs r
JOIN strategy_trades t ON t.run_id = r.id AND t.strategy > 0
JOIN backtest_steps d ON d.run_id = t.run_id AND d.step = t.step
CROSS JOIN json_each(t.positions) AS held;
DELETE FROM "sqlite_sequence";
INSERT INTO "sqlite_sequence" VALUES('robustport_schema',4);
INSERT INTO "sqlite_sequence" VALUES('runs',12);
COMMIT;
