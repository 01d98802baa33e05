def test_a_new_user_and_a_service_account_are_known_but_have_no_rights(cluster, namespace):
    user, user_config = cluster.new_user(namespace)
    account_config = cluster.service_account_kubeconfig(namespace, "default")

    for who, kubeconfig in ((user, user_config), (f"system:serviceaccount:{namespace}:default", account_config)):
        complaint = cluster.run_kubectl("get", "jobs", kubeconfig=kubeconfig).stderr
        assert f'User "{who}" cannot list' in complaint
        assert f'namespace "{namespace}"' in complaint
