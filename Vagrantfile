Vagrant.configure("2") do |config|
  config.vm.box = "bento/debian-12"
  config.vm.hostname = "keelson"

  # The dev profile has published passwords, so only the host itself may connect.
  config.vm.network "forwarded_port", guest: 8080, host: 8080, host_ip: "127.0.0.1"

  config.vm.provider "virtualbox" do |machine|
    machine.memory = 2048
    machine.cpus = 2
  end

  config.vm.provision "shell", path: "deploy/provision.sh", run: "always"
end
