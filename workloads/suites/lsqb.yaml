# The Labelled Subgraph Query Benchmark (Mhedhbi and others, 2021): `optbench fetch lsqb`, then `optbench run lsqb`.
# With `--data social-network-sf1-projected-fk.tar.zst` it runs on that scale factor. Its results are no LDBC benchmark.
datasets:
  - name: example
    names: "{from}_{edge}_{to}.csv"
    template: <http://ldbcouncil.org/{from}/{1}> <http://ldbcouncil.org/{from}_{edge}_{to}> <http://ldbcouncil.org/{to}/{2}>
    separator: "|"
    header: true
    licence: Apache-2.0, for LSQB by the Linked Data Benchmark Council
    downloads:
      - url: https://raw.githubusercontent.com/ldbc/lsqb/8f20b3d9059117f8d6e0725efcf361b9448dde56/data/social-network-sfexample-projected-fk/City_isPartOf_Country.csv
        sha256: 1a4115d71b6ca8b467cbaac7878d0d03aaeaf4715c38e50048368770bb86e8d0
        bytes: 45
      - url: https://raw.githubusercontent.com/ldbc/lsqb/8f20b3d9059117f8d6e0725efcf361b9448dde56/data/social-network-sfexample-projected-fk/Comment_hasCreator_Person.csv
        sha256: 8304f3c9899a3287f6ee668dd8e1c16640dafeeb207d2a6daa131a30f4380307
        bytes: 59
      - url: https://raw.githubusercontent.com/ldbc/lsqb/8f20b3d9059117f8d6e0725efcf361b9448dde56/data/social-network-sfexample-projected-fk/Comment_hasTag_Tag.csv
        sha256: bb9826acea4c4a25167fd8ac8cfd2161be90d0721fe4b71066612cedf54aa145
        bytes: 56
      - url: https://raw.githubusercontent.com/ldbc/lsqb/8f20b3d9059117f8d6e0725efcf361b9448dde56/data/social-network-sfexample-projected-fk/Comment_isLocatedIn_Country.csv
        sha256: a3f4a4b9b4de5e0d606999af6eac8daf8d6c557b33d9e742cfdc24a426cb6316
        bytes: 60
      - url: https://raw.githubusercontent.com/ldbc/lsqb/8f20b3d9059117f8d6e0725efcf361b9448dde56/data/social-network-sfexample-projected-fk/Comment_replyOf_Comment.csv
        sha256: ade9ddbdc1f4e59c2b9cb4590674637f0cb320845f84e45383e859e2980f1a6b
        bytes: 48
      - url: https://raw.githubusercontent.com/ldbc/lsqb/8f20b3d9059117f8d6e0725efcf361b9448dde56/data/social-network-sfexample-projected-fk/Comment_replyOf_Post.csv
        sha256: 36ab3362d04f2381a0fc02824adfb86ac5a3d2115adbc4be8780eb16da4f64bb
        bytes: 48
      - url: https://raw.githubusercontent.com/ldbc/lsqb/8f20b3d9059117f8d6e0725efcf361b9448dde56/data/social-network-sfexample-projected-fk/Company_isLocatedIn_Country.csv
        sha256: 2a460d9dd0fba55825c2c482dc2ed27db070a2374b5ea0683ab072509ccbaec8
        bytes: 40
      - url: https://raw.githubusercontent.com/ldbc/lsqb/8f20b3d9059117f8d6e0725efcf361b9448dde56/data/social-network-sfexample-projected-fk/Country_isPartOf_Continent.csv
        sha256: 449c8a01e20b32fa6f1f7e0242e6238d0af4bbd647b768dbe97c62c38379dff8
        bytes: 46
      - url: https://raw.githubusercontent.com/ldbc/lsqb/8f20b3d9059117f8d6e0725efcf361b9448dde56/data/social-network-sfexample-projected-fk/Forum_containerOf_Post.csv
        sha256: 3b82f3df579db702a7c843bc9907f10259cc26882652300e6294c901782872a2
        bytes: 41
      - url: https://raw.githubusercontent.com/ldbc/lsqb/8f20b3d9059117f8d6e0725efcf361b9448dde56/data/social-network-sfexample-projected-fk/Forum_hasMember_Person.csv
        sha256: 627a7997861a3e74c0fd76bc23b7ce8661b95232b9f64d43c9a2cfa98154277d
        bytes: 53
      - url: https://raw.githubusercontent.com/ldbc/lsqb/8f20b3d9059117f8d6e0725efcf361b9448dde56/data/social-network-sfexample-projected-fk/Forum_hasModerator_Person.csv
        sha256: 538cd20b6b233439299c457304a381351f167ad9cec66073e077b62aae5a598c
        bytes: 41
      - url: https://raw.githubusercontent.com/ldbc/lsqb/8f20b3d9059117f8d6e0725efcf361b9448dde56/data/social-network-sfexample-projected-fk/Forum_hasTag_Tag.csv
        sha256: cef05a1f4d6ccd60d76fdebc438d26680ec5ea4759caa80299bdec0087b569eb
        bytes: 34
      - url: https://raw.githubusercontent.com/ldbc/lsqb/8f20b3d9059117f8d6e0725efcf361b9448dde56/data/social-network-sfexample-projected-fk/Person_hasInterest_Tag.csv
        sha256: 394ccab159db44f80ff1378effe64b975c3c5005b385f37523cd080a4a0e9a69
        bytes: 39
      - url: https://raw.githubusercontent.com/ldbc/lsqb/8f20b3d9059117f8d6e0725efcf361b9448dde56/data/social-network-sfexample-projected-fk/Person_isLocatedIn_City.csv
        sha256: c434c3f1b70bf4c69a0b2bc4d91fdec275d823457be92f9a3d76dbaf5b55140c
        bytes: 52
      - url: https://raw.githubusercontent.com/ldbc/lsqb/8f20b3d9059117f8d6e0725efcf361b9448dde56/data/social-network-sfexample-projected-fk/Person_knows_Person.csv
        sha256: ba1636db4becf198e76f13da794299f4c5facef82c6b5f3c5c630be82eefc9a2
        bytes: 58
      - url: https://raw.githubusercontent.com/ldbc/lsqb/8f20b3d9059117f8d6e0725efcf361b9448dde56/data/social-network-sfexample-projected-fk/Person_likes_Comment.csv
        sha256: 1417e9745f94c30160bd052468fdb724fbf332ec3bc6668a1cc99df78e39c1c6
        bytes: 47
      - url: https://raw.githubusercontent.com/ldbc/lsqb/8f20b3d9059117f8d6e0725efcf361b9448dde56/data/social-network-sfexample-projected-fk/Person_likes_Post.csv
        sha256: 9d1e4406aba7b4db8c050aa5daff4e53e49db4741659c8fc1c0e246ddfa0a802
        bytes: 42
      - url: https://raw.githubusercontent.com/ldbc/lsqb/8f20b3d9059117f8d6e0725efcf361b9448dde56/data/social-network-sfexample-projected-fk/Person_studyAt_University.csv
        sha256: 9801f22877d56573b244e2dff954df254f335b9d93689e2d1c89e6904923e448
        bytes: 50
      - url: https://raw.githubusercontent.com/ldbc/lsqb/8f20b3d9059117f8d6e0725efcf361b9448dde56/data/social-network-sfexample-projected-fk/Person_workAt_Company.csv
        sha256: 938998b0e0424b75c42a0cf130c851489ece7dd4a5ecb529bb9bca819bd32201
        bytes: 39
      - url: https://raw.githubusercontent.com/ldbc/lsqb/8f20b3d9059117f8d6e0725efcf361b9448dde56/data/social-network-sfexample-projected-fk/Post_hasCreator_Person.csv
        sha256: eaa89d0b3473c014a26c8e3e7db4f8b65cd76a333e2422affb841cd53140edf7
        bytes: 42
      - url: https://raw.githubusercontent.com/ldbc/lsqb/8f20b3d9059117f8d6e0725efcf361b9448dde56/data/social-network-sfexample-projected-fk/Post_hasTag_Tag.csv
        sha256: d32928872bc0b6be445970e98e860a0d36b1bd9c476fdfe91147de0d9f757e3a
        bytes: 39
      - url: https://raw.githubusercontent.com/ldbc/lsqb/8f20b3d9059117f8d6e0725efcf361b9448dde56/data/social-network-sfexample-projected-fk/Post_isLocatedIn_Country.csv
        sha256: 9dd42bff8a1a0b76356b66a27317712bfbbde8880ba2658153efee75b155bad4
        bytes: 43
      - url: https://raw.githubusercontent.com/ldbc/lsqb/8f20b3d9059117f8d6e0725efcf361b9448dde56/data/social-network-sfexample-projected-fk/TagClass_isSubclassOf_TagClass.csv
        sha256: 5917a5d94aecb9daa6cc9e091d9950be8b00e309452707405695bd4fc2d42529
        bytes: 42
      - url: https://raw.githubusercontent.com/ldbc/lsqb/8f20b3d9059117f8d6e0725efcf361b9448dde56/data/social-network-sfexample-projected-fk/Tag_hasType_TagClass.csv
        sha256: 0c9c24860ac0adf768006b37b3281e96cd0c5c26be32af3e1589dfbe238948e3
        bytes: 41
      - url: https://raw.githubusercontent.com/ldbc/lsqb/8f20b3d9059117f8d6e0725efcf361b9448dde56/data/social-network-sfexample-projected-fk/University_isLocatedIn_City.csv
        sha256: 70c83ff41a7d77a36faacd02b48dacdf389e1216784359c85d49e24293d1441d
        bytes: 40
  - name: sf0.003
    names: "{from}_{edge}_{to}.csv"
    template: <http://ldbcouncil.org/{from}/{1}> <http://ldbcouncil.org/{from}_{edge}_{to}> <http://ldbcouncil.org/{to}/{2}>
    separator: "|"
    header: true
    licence: Apache-2.0, for LSQB by the Linked Data Benchmark Council
    downloads:
      - url: https://raw.githubusercontent.com/ldbc/lsqb/8f20b3d9059117f8d6e0725efcf361b9448dde56/data/social-network-sf0.003-projected-fk/City_isPartOf_Country.csv
        sha256: cce41d80954bf157075975faf1a7758575a7271d56c3dc67304b4c92f2da1e4a
        bytes: 9584
      - url: https://raw.githubusercontent.com/ldbc/lsqb/8f20b3d9059117f8d6e0725efcf361b9448dde56/data/social-network-sf0.003-projected-fk/Comment_hasCreator_Person.csv
        sha256: 310ae087f323e94e6257a2c34605e38a9fb0873f519938e3b34c207c812da9e7
        bytes: 30934
      - url: https://raw.githubusercontent.com/ldbc/lsqb/8f20b3d9059117f8d6e0725efcf361b9448dde56/data/social-network-sf0.003-projected-fk/Comment_hasTag_Tag.csv
        sha256: 54b2b0e198384dc077fe9f1fceea869c9b755efa4e17f94d95754d4bfb3c2d42
        bytes: 23898
      - url: https://raw.githubusercontent.com/ldbc/lsqb/8f20b3d9059117f8d6e0725efcf361b9448dde56/data/social-network-sf0.003-projected-fk/Comment_isLocatedIn_Country.csv
        sha256: a01001dd23f283f67062f623cec90a5698eac7c39cebd38e2b5e5be40d1106d6
        bytes: 18535
      - url: https://raw.githubusercontent.com/ldbc/lsqb/8f20b3d9059117f8d6e0725efcf361b9448dde56/data/social-network-sf0.003-projected-fk/Comment_replyOf_Comment.csv
        sha256: ba2d7e08ca12d3b556624589f62222c2e9643a378322158f229ae39e6f185182
        bytes: 14908
      - url: https://raw.githubusercontent.com/ldbc/lsqb/8f20b3d9059117f8d6e0725efcf361b9448dde56/data/social-network-sf0.003-projected-fk/Comment_replyOf_Post.csv
        sha256: 3356ac99bec1a3a382d341494c0f4d66e38d178814e1f8ecb8b26103fefb033b
        bytes: 15641
      - url: https://raw.githubusercontent.com/ldbc/lsqb/8f20b3d9059117f8d6e0725efcf361b9448dde56/data/social-network-sf0.003-projected-fk/Company_isLocatedIn_Country.csv
        sha256: 993a81e7d003bbcf49d30bc420634dfda29cb115e7fae9752d9edd24abb1006b
        bytes: 11623
      - url: https://raw.githubusercontent.com/ldbc/lsqb/8f20b3d9059117f8d6e0725efcf361b9448dde56/data/social-network-sf0.003-projected-fk/Country_isPartOf_Continent.csv
        sha256: 18814cff0a9f5eb31f62bc70b1bd5bc88785bd625204717352eef3b537def9e7
        bytes: 927
      - url: https://raw.githubusercontent.com/ldbc/lsqb/8f20b3d9059117f8d6e0725efcf361b9448dde56/data/social-network-sf0.003-projected-fk/Forum_containerOf_Post.csv
        sha256: 41c216252e5ae8b2f421697324ffa1007ef32c01e2b5d2d931a19c527f634154
        bytes: 114148
      - url: https://raw.githubusercontent.com/ldbc/lsqb/8f20b3d9059117f8d6e0725efcf361b9448dde56/data/social-network-sf0.003-projected-fk/Forum_hasMember_Person.csv
        sha256: 03c0e8e54337cc0ead129003895410a9abe44602e9e502ce84c8bae60d6ece87
        bytes: 44662
      - url: https://raw.githubusercontent.com/ldbc/lsqb/8f20b3d9059117f8d6e0725efcf361b9448dde56/data/social-network-sf0.003-projected-fk/Forum_hasModerator_Person.csv
        sha256: 611adc784311c079ee1e0dc65aa6ae32f85d28ce713f3877b8b580ab199db590
        bytes: 12595
      - url: https://raw.githubusercontent.com/ldbc/lsqb/8f20b3d9059117f8d6e0725efcf361b9448dde56/data/social-network-sf0.003-projected-fk/Forum_hasTag_Tag.csv
        sha256: 861159f07b83f0fd7257aa240a5c057babcf1db67f48000754eacc79cf8b6d32
        bytes: 29770
      - url: https://raw.githubusercontent.com/ldbc/lsqb/8f20b3d9059117f8d6e0725efcf361b9448dde56/data/social-network-sf0.003-projected-fk/Person_hasInterest_Tag.csv
        sha256: cc9d28b9dfea618f3289a45ae29be13f35070a16e1e12331fdad4161574ffea1
        bytes: 23920
      - url: https://raw.githubusercontent.com/ldbc/lsqb/8f20b3d9059117f8d6e0725efcf361b9448dde56/data/social-network-sf0.003-projected-fk/Person_isLocatedIn_City.csv
        sha256: ed5f425fa1cc1028f90850aea9ceda530c15288233231f6d64d6b0e5567dd949
        bytes: 953
      - url: https://raw.githubusercontent.com/ldbc/lsqb/8f20b3d9059117f8d6e0725efcf361b9448dde56/data/social-network-sf0.003-projected-fk/Person_knows_Person.csv
        sha256: 6f12975de684bfd254d8969c27be802bce40f96a550ecbc250aa229c8d54b08f
        bytes: 2508
      - url: https://raw.githubusercontent.com/ldbc/lsqb/8f20b3d9059117f8d6e0725efcf361b9448dde56/data/social-network-sf0.003-projected-fk/Person_likes_Comment.csv
        sha256: 6f2c2639eccb8aeededdca7d6df61ff9120d6be516bec15453750d575f55c619
        bytes: 10407
      - url: https://raw.githubusercontent.com/ldbc/lsqb/8f20b3d9059117f8d6e0725efcf361b9448dde56/data/social-network-sf0.003-projected-fk/Person_likes_Post.csv
        sha256: 059a083ce1f3bd4bf080becd851fc57b42e43f0de41ad49b845ddb6884ae76a1
        bytes: 13112
      - url: https://raw.githubusercontent.com/ldbc/lsqb/8f20b3d9059117f8d6e0725efcf361b9448dde56/data/social-network-sf0.003-projected-fk/Person_studyAt_University.csv
        sha256: 1d6c3aca0c9c573028b2c33e1891c03241a82fd2f01641963e2385280882a46e
        bytes: 834
      - url: https://raw.githubusercontent.com/ldbc/lsqb/8f20b3d9059117f8d6e0725efcf361b9448dde56/data/social-network-sf0.003-projected-fk/Person_workAt_Company.csv
        sha256: 80aa79fb32e0ed18c45270eea02582b521f1599c6f4fbdf40b3ef763a35e90d7
        bytes: 1868
      - url: https://raw.githubusercontent.com/ldbc/lsqb/8f20b3d9059117f8d6e0725efcf361b9448dde56/data/social-network-sf0.003-projected-fk/Post_hasCreator_Person.csv
        sha256: 62e24fbfa8993d9d43c7109a63dfe149a5ea9ca46d8e9c0a206690947b1cbf09
        bytes: 111658
      - url: https://raw.githubusercontent.com/ldbc/lsqb/8f20b3d9059117f8d6e0725efcf361b9448dde56/data/social-network-sf0.003-projected-fk/Post_hasTag_Tag.csv
        sha256: ceb2268ccfd9c82c3cd3f579b96c1b2a4b8b91eec49e89f3cb248f5c34f1ab76
        bytes: 6725
      - url: https://raw.githubusercontent.com/ldbc/lsqb/8f20b3d9059117f8d6e0725efcf361b9448dde56/data/social-network-sf0.003-projected-fk/Post_isLocatedIn_Country.csv
        sha256: 8924beab4d583b4cdb625b65d0836e8d1dd446f1acf090dccb4bb095fed8e1b7
        bytes: 69487
      - url: https://raw.githubusercontent.com/ldbc/lsqb/8f20b3d9059117f8d6e0725efcf361b9448dde56/data/social-network-sf0.003-projected-fk/TagClass_isSubclassOf_TagClass.csv
        sha256: 532004ed592a95d9ce2c91d96d1e14cb97f27d4a6b2de146f12ab0e3bf68197d
        bytes: 559
      - url: https://raw.githubusercontent.com/ldbc/lsqb/8f20b3d9059117f8d6e0725efcf361b9448dde56/data/social-network-sf0.003-projected-fk/Tag_hasType_TagClass.csv
        sha256: 4c5a7db6089aa2d75c42d3d1bd0a8e50dff21ebf16dae6d648e59ecde08f9ee7
        bytes: 147281
      - url: https://raw.githubusercontent.com/ldbc/lsqb/8f20b3d9059117f8d6e0725efcf361b9448dde56/data/social-network-sf0.003-projected-fk/University_isLocatedIn_City.csv
        sha256: 872beb32fdc4cbed7e02f1d79b63e4d715cf4ed75c9b926aa1d5ec1b27f935af
        bytes: 59352
queries: lsqb
engines: [hybrid, betree, native, oxigraph]
repetitions: 3
timeout: 10s
memory: 4GB
