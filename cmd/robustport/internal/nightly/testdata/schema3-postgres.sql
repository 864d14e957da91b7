-- Two nights of six portfolios, as the release with schema 3 stored them in Postgres.
-- released_test.go has their inputs. Never regenerate this with a later one.
CREATE TABLE runs (
    id bigint NOT NULL,
    created_at timestamp with time zone NOT NULL,
    command text NOT NULL,
    portfolio text NOT NULL,
    as_of date NOT NULL,
    version text NOT NULL,
    set_kind text NOT NULL,
    asset_count integer NOT NULL,
    settings json NOT NULL,
    input json NOT NULL,
    warnings json NOT NULL,
    timing json NOT NULL,
    assets json NOT NULL,
    mean bytea NOT NULL
);
CREATE TABLE strategies (
    run_id bigint NOT NULL,
    strategy integer NOT NULL,
    theta double precision,
    confidence double precision,
    final_wealth double precision NOT NULL,
    annual_return double precision NOT NULL,
    annual_volatility double precision NOT NULL,
    sharpe double precision,
    max_drawdown double precision NOT NULL,
    turnover double precision NOT NULL,
    costs double precision NOT NULL,
    promises integer NOT NULL,
    breaches integer NOT NULL,
    skipped integer NOT NULL
);
CREATE VIEW backtest_figures AS
 SELECT r.id AS run_id,
    r.portfolio,
    r.as_of,
    r.created_at,
    r.set_kind,
    s.strategy,
    s.theta,
    s.confidence,
    s.final_wealth,
    s.annual_return,
    s.annual_volatility,
    s.sharpe,
    s.max_drawdown,
    s.turnover,
    s.costs,
    ((s.breaches)::double precision / (NULLIF(s.promises, 0))::double precision) AS breach_rate,
    s.breaches,
    s.promises,
    s.skipped
   FROM (runs r
     JOIN strategies s ON ((s.run_id = r.id)));
CREATE TABLE backtest_steps (
    run_id bigint NOT NULL,
    step integer NOT NULL,
    date date
);
CREATE TABLE strategy_trades (
    run_id bigint NOT NULL,
    strategy integer NOT NULL,
    step integer NOT NULL,
    theta double precision NOT NULL,
    turnover double precision NOT NULL,
    cost double precision NOT NULL,
    promised double precision,
    realised double precision,
    breached boolean,
    positions json NOT NULL
);
CREATE VIEW backtest_positions AS
 SELECT r.id AS run_id,
    r.portfolio,
    t.strategy,
    t.theta,
    t.step,
    d.date,
    held.asset,
    held.weight
   FROM (((runs r
     JOIN strategy_trades t ON (((t.run_id = r.id) AND (t.strategy > 0))))
     JOIN backtest_steps d ON (((d.run_id = t.run_id) AND (d.step = t.step))))
     CROSS JOIN LATERAL json_to_recordset(t.positions) held(asset text, weight double precision));
CREATE VIEW backtest_trades AS
 SELECT r.id AS run_id,
    r.portfolio,
    t.strategy,
        CASE
            WHEN (t.strategy > 0) THEN t.theta
            ELSE NULL::double precision
        END AS theta,
    t.step,
    d.date,
    t.turnover,
    t.cost,
    t.promised,
    t.realised,
    t.breached
   FROM ((runs r
     JOIN strategy_trades t ON ((t.run_id = r.id)))
     JOIN backtest_steps d ON (((d.run_id = t.run_id) AND (d.step = t.step))));
CREATE TABLE strategy_wealth (
    run_id bigint NOT NULL,
    strategy integer NOT NULL,
    step integer NOT NULL,
    wealth double precision NOT NULL,
    drawdown double precision NOT NULL
);
CREATE VIEW backtest_wealth AS
 SELECT r.id AS run_id,
    r.portfolio,
    s.strategy,
    s.theta,
    w.step,
    d.date,
    w.wealth,
    w.drawdown
   FROM (((runs r
     JOIN strategies s ON ((s.run_id = r.id)))
     JOIN strategy_wealth w ON (((w.run_id = s.run_id) AND (w.strategy = s.strategy))))
     JOIN backtest_steps d ON (((d.run_id = w.run_id) AND (d.step = w.step))));
CREATE TABLE backtests (
    run_id bigint NOT NULL,
    rows_per_year double precision NOT NULL
);
CREATE TABLE level_positions (
    run_id bigint NOT NULL,
    level integer NOT NULL,
    assets text[] NOT NULL,
    weights double precision[] NOT NULL,
    worst_case_returns double precision[] NOT NULL
);
CREATE TABLE levels (
    run_id bigint NOT NULL,
    level integer NOT NULL,
    theta double precision NOT NULL,
    status text NOT NULL,
    worst_case double precision NOT NULL,
    upper_bound double precision,
    expected double precision NOT NULL,
    risk double precision NOT NULL,
    radius double precision NOT NULL,
    cost double precision NOT NULL,
    binding json NOT NULL,
    diagnostics json NOT NULL,
    weights bytea NOT NULL,
    worst_case_returns bytea NOT NULL
);
CREATE TABLE rebalances (
    run_id bigint NOT NULL,
    portfolio text NOT NULL,
    as_of date NOT NULL,
    priced_on date NOT NULL,
    superseded_by bigint,
    previous_run_id bigint,
    fingerprint text NOT NULL,
    worst_case double precision NOT NULL,
    weights bytea NOT NULL,
    costs double precision NOT NULL,
    cash double precision NOT NULL,
    shares bytea,
    prices bytea
);
CREATE VIEW positions AS
 SELECT r.id AS run_id,
    r.portfolio,
    r.as_of,
    l.theta,
    held.asset,
    held.weight,
    held.worst_case_return,
    r.command,
    b.superseded_by
   FROM ((((runs r
     JOIN levels l ON ((l.run_id = r.id)))
     JOIN level_positions p ON (((p.run_id = l.run_id) AND (p.level = l.level))))
     CROSS JOIN LATERAL UNNEST(p.assets, p.weights, p.worst_case_returns) held(asset, weight, worst_case_return))
     LEFT JOIN rebalances b ON ((b.run_id = r.id)));
CREATE VIEW latest_positions AS
 SELECT positions.run_id,
    positions.portfolio,
    positions.as_of,
    positions.theta,
    positions.asset,
    positions.weight,
    positions.worst_case_return,
    positions.command,
    positions.superseded_by
   FROM positions
  WHERE ((positions.portfolio, positions.run_id) IN ( SELECT DISTINCT ON (r.portfolio) r.portfolio,
            r.id
           FROM runs r
          WHERE ((EXISTS ( SELECT 1
                   FROM levels l
                  WHERE (l.run_id = r.id))) AND (NOT (EXISTS ( SELECT 1
                   FROM rebalances b
                  WHERE ((b.run_id = r.id) AND (b.superseded_by IS NOT NULL))))))
          ORDER BY r.portfolio, r.as_of DESC, r.id DESC));
CREATE TABLE trades (
    run_id bigint NOT NULL,
    "position" integer NOT NULL,
    asset text NOT NULL,
    weight_before double precision NOT NULL,
    weight_after double precision NOT NULL,
    shares bigint,
    price double precision
);
CREATE VIEW orders AS
 SELECT b.run_id,
    b.portfolio,
    b.as_of,
    t.asset,
    t.weight_before,
    t.weight_after,
    t.shares,
    t.price
   FROM (rebalances b
     JOIN trades t ON ((t.run_id = b.run_id)))
  WHERE (b.superseded_by IS NULL);
CREATE VIEW risk_levels AS
 SELECT r.id AS run_id,
    r.portfolio,
    r.as_of,
    r.created_at,
    r.set_kind,
    l.theta,
    l.status,
    l.worst_case,
    l.upper_bound,
    l.expected,
    l.risk,
    l.radius,
    l.cost,
    r.command,
    b.superseded_by
   FROM ((runs r
     JOIN levels l ON ((l.run_id = r.id)))
     LEFT JOIN rebalances b ON ((b.run_id = r.id)));
CREATE TABLE robustport_schema (
    id integer NOT NULL,
    version_id bigint NOT NULL,
    is_applied boolean NOT NULL,
    tstamp timestamp without time zone DEFAULT now() NOT NULL
);
ALTER TABLE robustport_schema ALTER COLUMN id ADD GENERATED BY DEFAULT AS IDENTITY (
    SEQUENCE NAME robustport_schema_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);
ALTER TABLE runs ALTER COLUMN id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME runs_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);
INSERT INTO level_positions VALUES (1, 0, '{AAA,BBB,CCC}', '{0.45,0.3010015829728589,0.248998417027141}', '{0.3160674628904002,0.2984476135384025,0.29844761352258986}');
INSERT INTO level_positions VALUES (2, 0, '{AAA,BBB,CCC}', '{0.45,0.3010015829728589,0.248998417027141}', '{0.3160674628904002,0.2984476135384025,0.29844761352258986}');
INSERT INTO level_positions VALUES (3, 0, '{AAA,BBB,CCC}', '{0.45,0.3010015829728589,0.248998417027141}', '{0.3160674628904002,0.2984476135384025,0.29844761352258986}');
INSERT INTO level_positions VALUES (4, 0, '{AAA,BBB,CCC}', '{0.45,0.3010015829728589,0.248998417027141}', '{0.3160674628904002,0.2984476135384025,0.29844761352258986}');
INSERT INTO level_positions VALUES (5, 0, '{AAA,BBB,CCC}', '{0.45,0.3010015829728589,0.248998417027141}', '{0.3160674628904002,0.2984476135384025,0.29844761352258986}');
INSERT INTO level_positions VALUES (6, 0, '{AAA,BBB,CCC}', '{0.45,0.09999999999999996,0.45}', '{0.3812529657593049,-0.37603335635151053,-0.29309913603255167}');
INSERT INTO level_positions VALUES (7, 0, '{AAA,BBB,CCC}', '{0.45,0.29218294445843274,0.25781705554156714}', '{0.3080569836011848,0.30266263768000934,0.3026626376436934}');
INSERT INTO level_positions VALUES (8, 0, '{AAA,BBB,CCC}', '{0.365754312955911,0.31868634349004493,0.3155593435540441}', '{0.29534404100396344,0.2953440409947935,0.2953440409943836}');
INSERT INTO level_positions VALUES (9, 0, '{AAA,BBB,CCC}', '{0.09999999999999992,0.45,0.45}', '{-1.6306402854591493,0.29044871919144655,0.29178161126037777}');
INSERT INTO level_positions VALUES (10, 0, '{AAA,BBB,CCC}', '{0.4113227827802242,0.16684496430586773,0.4218322529139081}', '{0.1420311821445543,0.14203118208473622,0.1420311821679926}');
INSERT INTO level_positions VALUES (11, 0, '{AAA,BBB,CCC}', '{0.365754312955911,0.31868634349004493,0.3155593435540441}', '{0.29534404100396344,0.2953440409947935,0.2953440409943836}');
INSERT INTO level_positions VALUES (12, 0, '{AAA,BBB,CCC}', '{0.365754312955911,0.31868634349004493,0.3155593435540441}', '{0.29534404100396344,0.2953440409947935,0.2953440409943836}');
INSERT INTO levels VALUES (1, 0, 1.5, 'optimal', 0.3063765457428641, 0.3063765457442321, 0.42617746991170113, 0.07986728277922467, 1.5, 0, '[{"name":"max-weight","side":"max","limit":0.45,"price":0.01761984940606472}]', '{"solves":1,"stages":5,"iterations":6,"tau":0.00001,"working_set":3}', '\xcdccccccccccdc3f0369ba249c43d33f5d94f11c2edfcf3f', '\xe2691c06733ad43f2ddeed04c419d33f7685e904c419d33f');
INSERT INTO levels VALUES (2, 0, 1.5, 'optimal', 0.3063765457428641, 0.3063765457442321, 0.42617746991170113, 0.07986728277922467, 1.5, 0, '[{"name":"max-weight","side":"max","limit":0.45,"price":0.01761984940606472}]', '{"solves":1,"stages":5,"iterations":6,"tau":0.00001,"working_set":3}', '\xcdccccccccccdc3f0369ba249c43d33f5d94f11c2edfcf3f', '\xe2691c06733ad43f2ddeed04c419d33f7685e904c419d33f');
INSERT INTO levels VALUES (3, 0, 1.5, 'optimal', 0.3063765457428641, 0.3063765457442321, 0.42617746991170113, 0.07986728277922467, 1.5, 0, '[{"name":"max-weight","side":"max","limit":0.45,"price":0.01761984940606472}]', '{"solves":1,"stages":5,"iterations":6,"tau":0.00001,"working_set":3}', '\xcdccccccccccdc3f0369ba249c43d33f5d94f11c2edfcf3f', '\xe2691c06733ad43f2ddeed04c419d33f7685e904c419d33f');
INSERT INTO levels VALUES (4, 0, 1.5, 'optimal', 0.3063765457428641, 0.3063765457442321, 0.42617746991170113, 0.07986728277922467, 1.5, 0, '[{"name":"max-weight","side":"max","limit":0.45,"price":0.01761984940606472}]', '{"solves":1,"stages":5,"iterations":6,"tau":0.00001,"working_set":3}', '\xcdccccccccccdc3f0369ba249c43d33f5d94f11c2edfcf3f', '\xe2691c06733ad43f2ddeed04c419d33f7685e904c419d33f');
INSERT INTO levels VALUES (5, 0, 1.5, 'optimal', 0.3063765457428641, 0.3063765457442321, 0.42617746991170113, 0.07986728277922467, 1.5, 0, '[{"name":"max-weight","side":"max","limit":0.45,"price":0.01761984940606472}]', '{"solves":1,"stages":5,"iterations":6,"tau":0.00001,"working_set":3}', '\xcdccccccccccdc3f0369ba249c43d33f5d94f11c2edfcf3f', '\xe2691c06733ad43f2ddeed04c419d33f7685e904c419d33f');
INSERT INTO levels VALUES (6, 0, 1.5, 'optimal', 0.0020658877418879423, 0.002065887746221351, 0.11217665742116831, 0.07340717978618691, 1.5, 0, '[{"name":"max-weight","side":"max","limit":0.45,"price":0.8402205424753427}]', '{"solves":1,"stages":5,"iterations":8,"tau":0.00001,"working_set":3}', '\xcdccccccccccdc3f979999999999b93fcdccccccccccdc3f', '\x381cdcd67266d83fcf07ef35ee10d8bff8b8efe022c2d2bf');
INSERT INTO levels VALUES (7, 0, 1.5, 'optimal', 0.30509009333517534, 0.3050900933365769, 0.42431427186491855, 0.07948278568649547, 1.5, 0, '[{"name":"max-weight","side":"max","limit":0.45,"price":0.005394346083115871}]', '{"solves":1,"stages":5,"iterations":8,"tau":0.00001,"working_set":3}', '\xcdccccccccccdc3f1078b91720b3d23f21bb791b1380d03f', '\x9bc677a334b7d33f96a1a31cd35ed33f14a6991cd35ed33f');
INSERT INTO levels VALUES (8, 0, 1.5, 'optimal', 0.2953440409980181, 0.2953440410018205, 0.4044256073666433, 0.07272104424575013, 1.5, 0, 'null', '{"solves":1,"stages":5,"iterations":6,"tau":0.00001,"working_set":3}', '\xc20f21c78468d73f212ebe675b65d43f1dc220d11f32d43f', '\x698d4bb1eae6d23f220849b1eae6d23f4aeb48b1eae6d23f');
INSERT INTO levels VALUES (9, 0, 1.5, 'optimal', 0.09893962015740615, 0.09893962016655977, 0.24527474579061945, 0.0975567504221422, 1.5, 0, '[{"name":"max-weight","side":"max","limit":0.45,"price":3.843510901490504}]', '{"solves":1,"stages":5,"iterations":6,"tau":0.00001,"working_set":3}', '\x949999999999b93fcdccccccccccdc3fcdccccccccccdc3f', '\xf86499441a17fabf12e98539b696d23f21007cc78cacd23f');
INSERT INTO levels VALUES (10, 0, 1.5, 'optimal', 0.14203118214446095, 0.142031182149689, 0.2604060899707971, 0.07891660521755745, 1.5, 0, 'null', '{"solves":1,"stages":5,"iterations":7,"tau":0.00001,"working_set":3}', '\x750209cb1c53da3f2d1699002d5bc53f7572aab44cffda3f', '\xae5a29e9132ec23f097808e9132ec23f543d36e9132ec23f');
INSERT INTO levels VALUES (11, 0, 1.5, 'optimal', 0.2953440409980181, 0.2953440410018205, 0.4044256073666433, 0.07272104424575013, 1.5, 0, 'null', '{"solves":1,"stages":5,"iterations":6,"tau":0.00001,"working_set":3}', '\xc20f21c78468d73f212ebe675b65d43f1dc220d11f32d43f', '\x698d4bb1eae6d23f220849b1eae6d23f4aeb48b1eae6d23f');
INSERT INTO levels VALUES (12, 0, 1.5, 'optimal', 0.2953440409980181, 0.2953440410018205, 0.4044256073666433, 0.07272104424575013, 1.5, 0, 'null', '{"solves":1,"stages":5,"iterations":6,"tau":0.00001,"working_set":3}', '\xc20f21c78468d73f212ebe675b65d43f1dc220d11f32d43f', '\x698d4bb1eae6d23f220849b1eae6d23f4aeb48b1eae6d23f');
INSERT INTO rebalances VALUES (1, 'weights', '2025-03-22', '2025-03-22', NULL, NULL, '444e3f3da66f6b6205aabab31ab188b6a81c92f8f60875152e294e8b393813dd:f4396075fe9b8aa99910c7cb5fa68baa1ceeffc3ed9a1e9d9652d0bc67037fd7:e3b0c44298fc1c149afbf4c8996fb92427ae41e4649b934ca495991b7852b855', 0.3063765457428641, '\xcdccccccccccdc3f0369ba249c43d33f5d94f11c2edfcf3f', 0, 0, '\x', '\x');
INSERT INTO rebalances VALUES (2, 'filed', '2025-03-22', '2025-03-22', NULL, NULL, '444e3f3da66f6b6205aabab31ab188b6a81c92f8f60875152e294e8b393813dd:f4396075fe9b8aa99910c7cb5fa68baa1ceeffc3ed9a1e9d9652d0bc67037fd7:32faba80a0d434d64ad42945615ee72e30dfa2b80612bfbb34d4faccb911e206', 0.30419747943866365, '\x8bef99908482dc3fe8b0c38d072ed33f86fbe11178b8cf3f', 0, 65.96000000000004, '\x0000000000c0524000000000008042400000000000003840', '\x7b14ae47e1da4b40ae47e17a14fe52406666666666365840');
INSERT INTO rebalances VALUES (3, 'tick', '2025-03-22', '2025-03-22', NULL, NULL, '444e3f3da66f6b6205aabab31ab188b6a81c92f8f60875152e294e8b393813dd:e9d46ec2800de4a14c55daa7227e8e444a46833db039b0578818946d98f9ff10:e3b0c44298fc1c149afbf4c8996fb92427ae41e4649b934ca495991b7852b855', 0.3063653149326083, '\xe4e135964dccdc3fceb327bb7843d33ff37574b746dfcf3f', 0, 35.840000000089645, '\x00000000008dbf400000000000f4ae40000000000016a440', '\x7b14ae47e1da4b40ae47e17a14fe52406666666666365840');
INSERT INTO rebalances VALUES (4, 'late', '2025-03-22', '2025-03-22', NULL, NULL, '444e3f3da66f6b6205aabab31ab188b6a81c92f8f60875152e294e8b393813dd:e9d46ec2800de4a14c55daa7227e8e444a46833db039b0578818946d98f9ff10:e3b0c44298fc1c149afbf4c8996fb92427ae41e4649b934ca495991b7852b855', 0.3063653149326083, '\xe4e135964dccdc3fceb327bb7843d33ff37574b746dfcf3f', 0, 35.840000000089645, '\x00000000008dbf400000000000f4ae40000000000016a440', '\x7b14ae47e1da4b40ae47e17a14fe52406666666666365840');
INSERT INTO rebalances VALUES (5, 'shares', '2025-03-22', '2025-03-22', NULL, NULL, '444e3f3da66f6b6205aabab31ab188b6a81c92f8f60875152e294e8b393813dd:e9d46ec2800de4a14c55daa7227e8e444a46833db039b0578818946d98f9ff10:e3b0c44298fc1c149afbf4c8996fb92427ae41e4649b934ca495991b7852b855', 0.3063653149326083, '\xe4e135964dccdc3fceb327bb7843d33ff37574b746dfcf3f', 0, 35.840000000089645, '\x00000000008dbf400000000000f4ae40000000000016a440', '\x7b14ae47e1da4b40ae47e17a14fe52406666666666365840');
INSERT INTO rebalances VALUES (6, 'listed', '2025-03-22', '2025-03-22', NULL, NULL, 'c1e75c7151ffd3fb12c1738e9858ba326d6fb8c38c1b0a21d6a76fab8a1aec2a:e9d46ec2800de4a14c55daa7227e8e444a46833db039b0578818946d98f9ff10:e3b0c44298fc1c149afbf4c8996fb92427ae41e4649b934ca495991b7852b855', 0.0020733827277024386, '\xe4e135964dccdc3f6f94c4ab0f98b93fffd8356b3accdc3f', 0, 88.71000000007916, '\x00000000008dbf400000000000909440000000000026b240', '\x7b14ae47e1da4b40ae47e17a14fe52406666666666365840');
INSERT INTO rebalances VALUES (7, 'late', '2025-04-01', '2025-04-01', NULL, 4, '394286b23662ef55e591fb2eb6612d1a9d08fa88ec1ac2646a45da151a8d8787:e9d46ec2800de4a14c55daa7227e8e444a46833db039b0578818946d98f9ff10:1acb17b97f5a57178da4449205fe3cb25d498238ec9de654b97233dcb51aff55', 0.30508678366278635, '\xa20dd9f0fdcbdc3f4d4f746713b3d23f3ae5687bc480d03f', 0, 10.170000000090297, '\x000000000095bf40000000000006ae400000000000c8a440', '\x85eb51b81e254c409a999999993953403333333333835840');
INSERT INTO rebalances VALUES (8, 'filed', '2025-04-01', '2025-04-01', NULL, NULL, 'e4d639743ab626e5f05ee88748b7ab7958519479430c22b805094eb6cd10164e:f4396075fe9b8aa99910c7cb5fa68baa1ceeffc3ed9a1e9d9652d0bc67037fd7:32faba80a0d434d64ad42945615ee72e30dfa2b80612bfbb34d4faccb911e206', 0.29413506595591976, '\x718657de087cd73fb299404b7652d43f37da897a8beed33f', 0, 38.59999999999991, '\x0000000000004f4000000000008043400000000000003e40', '\x3333333333f34b409a999999993953403333333333835840');
INSERT INTO rebalances VALUES (9, 'tick', '2025-04-01', '2025-04-01', NULL, 3, '29333bacf740fa1eefd1873fe1dd64b41482146ff1af336ac1c77ed4810ff574:e9d46ec2800de4a14c55daa7227e8e444a46833db039b0578818946d98f9ff10:1acb17b97f5a57178da4449205fe3cb25d498238ec9de654b97233dcb51aff55', 0.09887877409197346, '\x8f33107b2d9ab93f4db636f9d6cbdc3f05cb3e7b25cbdc3f', 0, 129.29000000009546, '\x0000000000fca14000000000009bb3400000000000c0ae40', '\x2222222222a242409a999999993953403333333333835840');
INSERT INTO rebalances VALUES (10, 'listed', '2025-04-01', '2025-04-01', NULL, 6, 'caf33b4a92324fa30276a1784c00203e767fdb85a42b7556a076e5371e248836:e9d46ec2800de4a14c55daa7227e8e444a46833db039b0578818946d98f9ff10:29b3baa20d5eec1fa4df2d45835412e38e48423de5f9af216d5083cc3d3b1f0f', 0.1420263206560264, '\x5e800ca78e53da3fb8d73f986259c53ff1843f8030ffda3f', 0, 34.51000000006752, '\x0000000000fcbc40000000000016a1400000000000f2b040', '\x3333333333f34b409a999999993953403333333333835840');
INSERT INTO rebalances VALUES (11, 'shares', '2025-04-01', '2025-04-01', NULL, 5, 'e4d639743ab626e5f05ee88748b7ab7958519479430c22b805094eb6cd10164e:e9d46ec2800de4a14c55daa7227e8e444a46833db039b0578818946d98f9ff10:1acb17b97f5a57178da4449205fe3cb25d498238ec9de654b97233dcb51aff55', 0.2953230274240411, '\xfa8812033468d73fce229f95a164d43f2aea7efbff31d43f', 0, 71.74000000006345, '\x0000000000c5b940000000000052b04000000000005aa940', '\x3333333333f34b409a999999993953403333333333835840');
INSERT INTO rebalances VALUES (12, 'weights', '2025-04-01', '2025-04-01', NULL, 1, 'e4d639743ab626e5f05ee88748b7ab7958519479430c22b805094eb6cd10164e:f4396075fe9b8aa99910c7cb5fa68baa1ceeffc3ed9a1e9d9652d0bc67037fd7:136b4bb9e970921df4a1cc7cf5e1b88c4682f0ac3f2c632d630f9e0c44c091d8', 0.2953440409980181, '\xc20f21c78468d73f212ebe675b65d43f1dc220d11f32d43f', 0, 0, '\x', '\x');
INSERT INTO robustport_schema VALUES (1, 0, true, '2026-12-21 03:09:39.800582');
INSERT INTO robustport_schema VALUES (2, 1, true, '2026-12-21 03:09:39.816854');
INSERT INTO robustport_schema VALUES (3, 2, true, '2026-12-21 03:09:39.832498');
INSERT INTO robustport_schema VALUES (4, 3, true, '2026-12-21 03:09:39.861544');
INSERT INTO runs OVERRIDING SYSTEM VALUE VALUES (1, '2026-12-21 03:09:39.919952+00', 'rebalance', 'weights', '2025-03-22', 'devel', 'ellipsoid', 3, '{"data":["prices.csv"],"missing":"drop-dates","to":"2025-03-22","covariance":"shrunk","uncertainty":"returns","set":"ellipsoid","theta":[1.5],"kappa":1,"anchor":"equal","min-weight":0,"max-weight":0.45,"lot-size":1,"max-age":5}', '{"kind":"prices","frequency":"daily with weekends","first":"2025-01-02T00:00:00Z","last":"2025-03-22T00:00:00Z","observations":80,"horizon":365,"hash":"6ec2d72e77f3cee641af9613245ab477b4fcbb36c4404e8643205bb7dc8d2516"}', '["with no holdings file and no earlier rebalance of this name, the portfolio starts from cash"]', '{"read_seconds":0.000625491,"estimate_seconds":0.000278259,"solve_seconds":0.000464705}', '["AAA","BBB","CCC"]', '\x9ffa15959826e03fdf47e282c55ed83f0db9830e29b4d53f');
INSERT INTO runs OVERRIDING SYSTEM VALUE VALUES (2, '2026-12-21 03:09:39.967961+00', 'rebalance', 'filed', '2025-03-22', 'devel', 'ellipsoid', 3, '{"data":["prices.csv"],"missing":"drop-dates","to":"2025-03-22","covariance":"shrunk","uncertainty":"returns","set":"ellipsoid","theta":[1.5],"kappa":1,"anchor":"equal","min-weight":0,"max-weight":0.45,"holdings":"held.csv","lot-size":1,"max-age":5}', '{"kind":"prices","frequency":"daily with weekends","first":"2025-01-02T00:00:00Z","last":"2025-03-22T00:00:00Z","observations":80,"horizon":365,"hash":"ba8a9b56c4bddc25ed1397d95be4eaa0216249ba2db192b12e61039b522c0b69"}', 'null', '{"read_seconds":0.000625491,"estimate_seconds":0.000278259,"solve_seconds":0.000074231}', '["AAA","BBB","CCC"]', '\x9ffa15959826e03fdf47e282c55ed83f0db9830e29b4d53f');
INSERT INTO runs OVERRIDING SYSTEM VALUE VALUES (3, '2026-12-21 03:09:39.992219+00', 'rebalance', 'tick', '2025-03-22', 'devel', 'ellipsoid', 3, '{"data":["tick.csv"],"missing":"drop-dates","to":"2025-03-22","covariance":"shrunk","uncertainty":"returns","set":"ellipsoid","theta":[1.5],"kappa":1,"anchor":"equal","min-weight":0,"max-weight":0.45,"capital":1000000,"lot-size":1,"max-age":5}', '{"kind":"prices","frequency":"daily with weekends","first":"2025-01-02T00:00:00Z","last":"2025-03-22T00:00:00Z","observations":80,"horizon":365,"hash":"ce0eddd8cada10a5661e9d4e3d849361d58ce76498b294ad882c304cb703b9fe"}', '["with no holdings file and no earlier rebalance of this name, the portfolio starts from cash"]', '{"read_seconds":0.000802418,"estimate_seconds":0.000063681,"solve_seconds":0.000074361}', '["AAA","BBB","CCC"]', '\x9ffa15959826e03fdf47e282c55ed83f0db9830e29b4d53f');
INSERT INTO runs OVERRIDING SYSTEM VALUE VALUES (4, '2026-12-21 03:09:40.037401+00', 'rebalance', 'late', '2025-03-22', 'devel', 'ellipsoid', 3, '{"data":["late.csv"],"missing":"drop-dates","to":"2025-03-22","covariance":"shrunk","uncertainty":"returns","set":"ellipsoid","theta":[1.5],"kappa":1,"anchor":"equal","min-weight":0,"max-weight":0.45,"capital":1000000,"lot-size":1,"max-age":5}', '{"kind":"prices","frequency":"daily with weekends","first":"2025-01-02T00:00:00Z","last":"2025-03-22T00:00:00Z","observations":80,"horizon":365,"hash":"94b3a9265277b8a888b4857c5b776ee972feec6447e00ac5b2d807cae9fd4f2d"}', '["with no holdings file and no earlier rebalance of this name, the portfolio starts from cash"]', '{"read_seconds":0.000228976,"estimate_seconds":0.000023735,"solve_seconds":0.000113757}', '["AAA","BBB","CCC"]', '\x9ffa15959826e03fdf47e282c55ed83f0db9830e29b4d53f');
INSERT INTO runs OVERRIDING SYSTEM VALUE VALUES (5, '2026-12-21 03:09:40.026756+00', 'rebalance', 'shares', '2025-03-22', 'devel', 'ellipsoid', 3, '{"data":["prices.csv"],"missing":"drop-dates","to":"2025-03-22","covariance":"shrunk","uncertainty":"returns","set":"ellipsoid","theta":[1.5],"kappa":1,"anchor":"equal","min-weight":0,"max-weight":0.45,"capital":1000000,"lot-size":1,"max-age":5}', '{"kind":"prices","frequency":"daily with weekends","first":"2025-01-02T00:00:00Z","last":"2025-03-22T00:00:00Z","observations":80,"horizon":365,"hash":"6ec2d72e77f3cee641af9613245ab477b4fcbb36c4404e8643205bb7dc8d2516"}', '["with no holdings file and no earlier rebalance of this name, the portfolio starts from cash"]', '{"read_seconds":0.000625491,"estimate_seconds":0.000278259,"solve_seconds":0.000103105}', '["AAA","BBB","CCC"]', '\x9ffa15959826e03fdf47e282c55ed83f0db9830e29b4d53f');
INSERT INTO runs OVERRIDING SYSTEM VALUE VALUES (6, '2026-12-21 03:09:40.046051+00', 'rebalance', 'listed', '2025-03-22', 'devel', 'ellipsoid', 3, '{"data":["listed.csv"],"missing":"drop-dates","to":"2025-03-22","covariance":"shrunk","uncertainty":"returns","set":"ellipsoid","theta":[1.5],"kappa":1,"anchor":"equal","min-weight":0,"max-weight":0.45,"capital":1000000,"lot-size":1,"max-age":5}', '{"kind":"prices","frequency":"daily","first":"2025-03-19T00:00:00Z","last":"2025-03-22T00:00:00Z","observations":4,"horizon":252,"hash":"8abe0cabac165fb09adeae7cb4b4ac1e7a6af627c3b22a9d1ff0a0b44ccd62e3"}', '["76 rows dropped for gaps in CCC (76); --missing drop-assets drops those assets instead","with no holdings file and no earlier rebalance of this name, the portfolio starts from cash"]', '{"read_seconds":0.000243172,"estimate_seconds":0.000010821,"solve_seconds":0.00006854}', '["AAA","BBB","CCC"]', '\x2e4a82edcf97e33f5cf6fdcc0671d6bfa0cce872b93ed2bf');
INSERT INTO runs OVERRIDING SYSTEM VALUE VALUES (7, '2026-12-21 03:09:40.342691+00', 'rebalance', 'late', '2025-04-01', 'devel', 'ellipsoid', 3, '{"data":["late.csv"],"missing":"drop-dates","to":"2025-04-01","covariance":"shrunk","uncertainty":"returns","set":"ellipsoid","theta":[1.5],"kappa":1,"anchor":"equal","min-weight":0,"max-weight":0.45,"capital":1000000,"lot-size":1,"max-age":5}', '{"kind":"prices","frequency":"daily with weekends","first":"2025-01-02T00:00:00Z","last":"2025-03-31T00:00:00Z","observations":89,"horizon":365,"hash":"94b3a9265277b8a888b4857c5b776ee972feec6447e00ac5b2d807cae9fd4f2d"}', '["1 row dropped for gaps in AAA (1); --missing drop-assets drops those assets instead","without a price on 2025-04-01, and so valued at an earlier one: AAA"]', '{"read_seconds":0.00056215,"estimate_seconds":0.000322193,"solve_seconds":0.000423507}', '["AAA","BBB","CCC"]', '\xe29cc2838ed3df3f5ca725bb0d6cd83f948e94865b1ad63f');
INSERT INTO runs OVERRIDING SYSTEM VALUE VALUES (8, '2026-12-21 03:09:40.377536+00', 'rebalance', 'filed', '2025-04-01', 'devel', 'ellipsoid', 3, '{"data":["prices.csv"],"missing":"drop-dates","to":"2025-04-01","covariance":"shrunk","uncertainty":"returns","set":"ellipsoid","theta":[1.5],"kappa":1,"anchor":"equal","min-weight":0,"max-weight":0.45,"holdings":"held.csv","lot-size":1,"max-age":5}', '{"kind":"prices","frequency":"daily with weekends","first":"2025-01-02T00:00:00Z","last":"2025-04-01T00:00:00Z","observations":90,"horizon":365,"hash":"ba8a9b56c4bddc25ed1397d95be4eaa0216249ba2db192b12e61039b522c0b69"}', '["the holdings are the same as for run 2 of 2025-03-22, which had orders; if those were filled, the holdings file is out of date and these orders repeat them"]', '{"read_seconds":0.00021034,"estimate_seconds":0.000018435,"solve_seconds":0.00009459}', '["AAA","BBB","CCC"]', '\x34574c6fa9acdd3fba4ea32e89dcd83fd67f1ed55685d63f');
INSERT INTO runs OVERRIDING SYSTEM VALUE VALUES (9, '2026-12-21 03:09:40.392715+00', 'rebalance', 'tick', '2025-04-01', 'devel', 'ellipsoid', 3, '{"data":["tick.csv"],"missing":"drop-dates","to":"2025-04-01","covariance":"shrunk","uncertainty":"returns","set":"ellipsoid","theta":[1.5],"kappa":1,"anchor":"equal","min-weight":0,"max-weight":0.45,"capital":1000000,"lot-size":1,"max-age":5}', '{"kind":"prices","frequency":"daily with weekends","first":"2025-01-02T00:00:00Z","last":"2025-04-01T00:00:00Z","observations":90,"horizon":365,"hash":"ce0eddd8cada10a5661e9d4e3d849361d58ce76498b294ad882c304cb703b9fe"}', 'null', '{"read_seconds":0.000380905,"estimate_seconds":0.000096954,"solve_seconds":0.00009986}', '["AAA","BBB","CCC"]', '\x7254d2cb4f1fecbfba4ea32e89dcd83fd67f1ed55685d63f');
INSERT INTO runs OVERRIDING SYSTEM VALUE VALUES (10, '2026-12-21 03:09:40.449562+00', 'rebalance', 'listed', '2025-04-01', 'devel', 'ellipsoid', 3, '{"data":["listed.csv"],"missing":"drop-dates","to":"2025-04-01","covariance":"shrunk","uncertainty":"returns","set":"ellipsoid","theta":[1.5],"kappa":1,"anchor":"equal","min-weight":0,"max-weight":0.45,"capital":1000000,"lot-size":1,"max-age":5}', '{"kind":"prices","frequency":"daily with weekends","first":"2025-03-19T00:00:00Z","last":"2025-04-01T00:00:00Z","observations":14,"horizon":365,"hash":"8abe0cabac165fb09adeae7cb4b4ac1e7a6af627c3b22a9d1ff0a0b44ccd62e3"}', '["76 rows dropped for gaps in CCC (76); --missing drop-assets drops those assets instead"]', '{"read_seconds":0.000531672,"estimate_seconds":0.000015921,"solve_seconds":0.00009435}', '["AAA","BBB","CCC"]', '\x4d91e5099166d63fcd12f2ff8b8ec63f32fc6a820569ca3f');
INSERT INTO runs OVERRIDING SYSTEM VALUE VALUES (11, '2026-12-21 03:09:40.442278+00', 'rebalance', 'shares', '2025-04-01', 'devel', 'ellipsoid', 3, '{"data":["prices.csv"],"missing":"drop-dates","to":"2025-04-01","covariance":"shrunk","uncertainty":"returns","set":"ellipsoid","theta":[1.5],"kappa":1,"anchor":"equal","min-weight":0,"max-weight":0.45,"capital":1000000,"lot-size":1,"max-age":5}', '{"kind":"prices","frequency":"daily with weekends","first":"2025-01-02T00:00:00Z","last":"2025-04-01T00:00:00Z","observations":90,"horizon":365,"hash":"6ec2d72e77f3cee641af9613245ab477b4fcbb36c4404e8643205bb7dc8d2516"}', 'null', '{"read_seconds":0.00021034,"estimate_seconds":0.000018435,"solve_seconds":0.00013153}', '["AAA","BBB","CCC"]', '\x34574c6fa9acdd3fba4ea32e89dcd83fd67f1ed55685d63f');
INSERT INTO runs OVERRIDING SYSTEM VALUE VALUES (12, '2026-12-21 03:09:40.456524+00', 'rebalance', 'weights', '2025-04-01', 'devel', 'ellipsoid', 3, '{"data":["prices.csv"],"missing":"drop-dates","to":"2025-04-01","covariance":"shrunk","uncertainty":"returns","set":"ellipsoid","theta":[1.5],"kappa":1,"anchor":"equal","min-weight":0,"max-weight":0.45,"lot-size":1,"max-age":5}', '{"kind":"prices","frequency":"daily with weekends","first":"2025-01-02T00:00:00Z","last":"2025-04-01T00:00:00Z","observations":90,"horizon":365,"hash":"6ec2d72e77f3cee641af9613245ab477b4fcbb36c4404e8643205bb7dc8d2516"}', 'null', '{"read_seconds":0.00021034,"estimate_seconds":0.000018435,"solve_seconds":0.000085643}', '["AAA","BBB","CCC"]', '\x34574c6fa9acdd3fba4ea32e89dcd83fd67f1ed55685d63f');
INSERT INTO trades VALUES (1, 0, 'AAA', 0, 0.45, NULL, NULL);
INSERT INTO trades VALUES (1, 1, 'BBB', 0, 0.3010015829728589, NULL, NULL);
INSERT INTO trades VALUES (1, 2, 'CCC', 0, 0.248998417027141, NULL, NULL);
INSERT INTO trades VALUES (2, 0, 'AAA', 0.5939549016472093, 0.445466176235407, -25, 55.71);
INSERT INTO trades VALUES (2, 1, 'BBB', 0.4049789434404819, 0.2996844181459566, -13, 75.97);
INSERT INTO trades VALUES (2, 2, 'CCC', 0, 0.24781704781704778, 24, 96.85);
INSERT INTO trades VALUES (3, 0, 'AAA', 0, 0.44996967, 8077, 55.71);
INSERT INTO trades VALUES (3, 1, 'BBB', 0, 0.30099314, 3962, 75.97);
INSERT INTO trades VALUES (3, 2, 'CCC', 0, 0.24900134999999998, 2571, 96.85);
INSERT INTO trades VALUES (4, 0, 'AAA', 0, 0.44996967, 8077, 55.71);
INSERT INTO trades VALUES (4, 1, 'BBB', 0, 0.30099314, 3962, 75.97);
INSERT INTO trades VALUES (4, 2, 'CCC', 0, 0.24900134999999998, 2571, 96.85);
INSERT INTO trades VALUES (5, 0, 'AAA', 0, 0.44996967, 8077, 55.71);
INSERT INTO trades VALUES (5, 1, 'BBB', 0, 0.30099314, 3962, 75.97);
INSERT INTO trades VALUES (5, 2, 'CCC', 0, 0.24900134999999998, 2571, 96.85);
INSERT INTO trades VALUES (6, 0, 'AAA', 0, 0.44996967, 8077, 55.71);
INSERT INTO trades VALUES (6, 1, 'BBB', 0, 0.09997652, 1316, 75.97);
INSERT INTO trades VALUES (6, 2, 'CCC', 0, 0.44996509999999995, 4646, 96.85);
INSERT INTO trades VALUES (7, 0, 'BBB', 0.30122738489517054, 0.2921799192711106, -119, 76.9);
INSERT INTO trades VALUES (7, 1, 'AAA', 0.4495054607101859, 0.44995068092631574, 8, 56.29);
INSERT INTO trades VALUES (7, 2, 'CCC', 0.24923172027547014, 0.2578593449757879, 89, 98.05);
INSERT INTO trades VALUES (8, 0, 'AAA', 0.5918475383800953, 0.36694547379565906, -38, 55.9);
INSERT INTO trades VALUES (8, 1, 'BBB', 0.40709370037056647, 0.31753308628904187, -11, 76.9);
INSERT INTO trades VALUES (8, 2, 'CCC', 0, 0.31143462149285334, 30, 98.05);
INSERT INTO trades VALUES (9, 0, 'AAA', 0.3508997366322433, 0.10000881437754415, -5775, 37.266666666666666);
INSERT INTO trades VALUES (9, 1, 'BBB', 0.35518385908293004, 0.4499413903930403, 1057, 76.9);
INSERT INTO trades VALUES (9, 2, 'CCC', 0.293874623132706, 0.4498990729872932, 1365, 98.05);
INSERT INTO trades VALUES (10, 0, 'AAA', 0.4477726922369778, 0.41134992898333234, -657, 55.9);
INSERT INTO trades VALUES (10, 1, 'CCC', 0.45177533536987474, 0.4218255283759183, -308, 98.05);
INSERT INTO trades VALUES (10, 2, 'BBB', 0.10036399556650745, 0.16679031786014575, 871, 76.9);
INSERT INTO trades VALUES (11, 0, 'AAA', 0.447785668394673, 0.3657350568775112, -1480, 55.9);
INSERT INTO trades VALUES (11, 1, 'BBB', 0.3021684451687803, 0.3186420403622322, 216, 76.9);
INSERT INTO trades VALUES (11, 2, 'CCC', 0.25001034161813557, 0.31555175361760013, 674, 98.05);
INSERT INTO trades VALUES (12, 0, 'AAA', 0.44781577547850365, 0.365754312955911, NULL, NULL);
INSERT INTO trades VALUES (12, 1, 'BBB', 0.30217687002553417, 0.31868634349004493, NULL, NULL);
INSERT INTO trades VALUES (12, 2, 'CCC', 0.25000735449596206, 0.3155593435540441, NULL, NULL);
SELECT pg_catalog.setval('robustport_schema_id_seq', 4, true);
SELECT pg_catalog.setval('runs_id_seq', 12, true);
ALTER TABLE ONLY backtest_steps
    ADD CONSTRAINT backtest_steps_pkey PRIMARY KEY (run_id, step);
ALTER TABLE ONLY backtests
    ADD CONSTRAINT backtests_pkey PRIMARY KEY (run_id);
ALTER TABLE ONLY level_positions
    ADD CONSTRAINT level_positions_pkey PRIMARY KEY (run_id, level);
ALTER TABLE ONLY levels
    ADD CONSTRAINT levels_pkey PRIMARY KEY (run_id, level);
ALTER TABLE ONLY rebalances
    ADD CONSTRAINT rebalances_pkey PRIMARY KEY (run_id);
ALTER TABLE ONLY robustport_schema
    ADD CONSTRAINT robustport_schema_pkey PRIMARY KEY (id);
ALTER TABLE ONLY runs
    ADD CONSTRAINT runs_pkey PRIMARY KEY (id);
ALTER TABLE ONLY strategies
    ADD CONSTRAINT strategies_pkey PRIMARY KEY (run_id, strategy);
ALTER TABLE ONLY strategy_trades
    ADD CONSTRAINT strategy_trades_pkey PRIMARY KEY (run_id, strategy, step);
ALTER TABLE ONLY strategy_wealth
    ADD CONSTRAINT strategy_wealth_pkey PRIMARY KEY (run_id, strategy, step);
ALTER TABLE ONLY trades
    ADD CONSTRAINT trades_pkey PRIMARY KEY (run_id, "position");
CREATE UNIQUE INDEX one_rebalance_a_day ON rebalances USING btree (portfolio, as_of) WHERE (superseded_by IS NULL);
CREATE INDEX runs_by_portfolio ON runs USING btree (portfolio, as_of, id);
ALTER TABLE ONLY backtest_steps
    ADD CONSTRAINT backtest_steps_run_id_fkey FOREIGN KEY (run_id) REFERENCES backtests(run_id) ON DELETE CASCADE;
ALTER TABLE ONLY backtests
    ADD CONSTRAINT backtests_run_id_fkey FOREIGN KEY (run_id) REFERENCES runs(id) ON DELETE CASCADE;
ALTER TABLE ONLY level_positions
    ADD CONSTRAINT level_positions_run_id_fkey FOREIGN KEY (run_id) REFERENCES runs(id) ON DELETE CASCADE;
ALTER TABLE ONLY levels
    ADD CONSTRAINT levels_run_id_fkey FOREIGN KEY (run_id) REFERENCES runs(id) ON DELETE CASCADE;
ALTER TABLE ONLY rebalances
    ADD CONSTRAINT rebalances_run_id_fkey FOREIGN KEY (run_id) REFERENCES runs(id) ON DELETE CASCADE;
ALTER TABLE ONLY strategies
    ADD CONSTRAINT strategies_run_id_fkey FOREIGN KEY (run_id) REFERENCES backtests(run_id) ON DELETE CASCADE;
ALTER TABLE ONLY strategy_trades
    ADD CONSTRAINT strategy_trades_run_id_fkey FOREIGN KEY (run_id) REFERENCES backtests(run_id) ON DELETE CASCADE;
ALTER TABLE ONLY strategy_wealth
    ADD CONSTRAINT strategy_wealth_run_id_fkey FOREIGN KEY (run_id) REFERENCES backtests(run_id) ON DELETE CASCADE;
ALTER TABLE ONLY trades
    ADD CONSTRAINT trades_run_id_fkey FOREIGN KEY (run_id) REFERENCES runs(id) ON DELETE CASCADE;
